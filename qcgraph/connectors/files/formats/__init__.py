"""The formats that describe a whole graph."""
