"""Reshapes a table as a desk keeps it into one row for each fact, under the names of the rules."""
