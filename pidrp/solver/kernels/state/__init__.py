"""The records of a search, the edits that change them, and undo."""
