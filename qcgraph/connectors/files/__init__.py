"""Reads graphs from files, and writes results to them."""
