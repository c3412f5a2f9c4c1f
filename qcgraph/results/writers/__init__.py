"""One writer for each format of --output."""
