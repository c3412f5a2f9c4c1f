"""Arrays in, arrays out. Nothing here reads, writes or prints."""
