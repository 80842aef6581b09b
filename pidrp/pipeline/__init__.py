"""A night from its feeds to its announcement, and its replay."""
