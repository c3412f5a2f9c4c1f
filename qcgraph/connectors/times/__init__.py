"""When rows happened: how times are written, and which rows `--since` and `--until` keep."""
