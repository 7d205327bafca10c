"""A table as a desk keeps it, to one row for each fact under the names of the rules."""
