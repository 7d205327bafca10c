"""Single rows: their formulas as Python functions, and where they come from."""
