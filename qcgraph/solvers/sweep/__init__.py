"""Lists the cohesive quasi-cliques of a whole network, on all threads and with a few small kernels."""
