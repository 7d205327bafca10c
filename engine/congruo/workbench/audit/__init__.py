"""Auditing: opening a record, and reconciling with actual outcomes."""
