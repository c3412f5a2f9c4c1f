"""Tools for working on qcgraph. They are not part of the package."""
