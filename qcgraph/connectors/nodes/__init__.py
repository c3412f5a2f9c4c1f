"""Side tables, with a row for each node."""
