"""A user's paths and options to a run, a replay or a check."""
