"""Imports a file's edges."""
