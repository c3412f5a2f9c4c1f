"""A file's bytes and text, whatever they are packed in."""
