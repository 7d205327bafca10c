"""A user's paths and options to a run, and the examples that the rule sets bring."""
