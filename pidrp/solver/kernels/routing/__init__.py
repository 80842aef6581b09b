"""Where a stop goes, and moves within one day."""
