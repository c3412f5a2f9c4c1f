"""Understands a table of edges, whether it comes from a file, a workbook or a frame."""
