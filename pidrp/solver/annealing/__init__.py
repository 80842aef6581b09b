"""The default method: which searches run, for how long, and how hot."""
