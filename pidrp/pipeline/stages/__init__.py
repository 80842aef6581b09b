"""One run, and what each of its stages does. The flows in `flows/` put the stages in order."""
