"""Changing a revision by its figures, cells and formulas, so that nobody needs to write YAML."""
