"""Outcomes that really happened, against what the rules say."""
