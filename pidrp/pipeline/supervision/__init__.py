"""What ends a run that hangs, records one that died, and starts a night that is owed."""
