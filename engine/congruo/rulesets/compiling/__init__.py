"""A consolidated revision to a checked program."""
