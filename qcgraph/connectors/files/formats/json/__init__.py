"""The many ways to write a graph in JSON."""
