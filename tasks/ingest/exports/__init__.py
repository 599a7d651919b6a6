"""One reader per instrument format."""
