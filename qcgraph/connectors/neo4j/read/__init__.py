"""Reads the edges that labels, types, conditions or a query select."""
