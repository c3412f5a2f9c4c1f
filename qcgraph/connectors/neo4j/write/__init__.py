"""Stores a result under a name, and removes it again."""
