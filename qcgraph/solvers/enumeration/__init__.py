"""Lists every maximal clique or biclique, and percolates cliques."""
