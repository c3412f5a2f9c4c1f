"""What the checkers count with."""
