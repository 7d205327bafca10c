"""Revisions as texts: their meaning, differences, seals, lint and amendment."""
