"""Tables in delimited text: where they start, how they split, and their rows."""
