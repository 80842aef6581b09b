"""One reader per file format. Each yields cells as text, with their line."""
