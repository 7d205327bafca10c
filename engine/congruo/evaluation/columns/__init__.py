"""Formulas, links and derived tables, worked out a whole column at a time."""
