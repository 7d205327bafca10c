"""Checking a day: reading files, judging them, and trying changes."""
