"""A whole run: its batches of days, its refusals and warnings, and its output tables."""
