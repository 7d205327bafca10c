"""Reviewing rules and their outcomes."""
