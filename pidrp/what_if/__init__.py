"""Solve tonight's problem and variants of it with the same effort, and compare."""
