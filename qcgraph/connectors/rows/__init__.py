"""Turns the cells of a table into edges, in the same way whatever holds the table."""
