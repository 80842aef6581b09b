"""Where feeds come from, and the snapshot of them that a run reads."""
