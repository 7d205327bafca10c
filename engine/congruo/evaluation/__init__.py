"""A revision and a snapshot to results."""
