"""Small wrong edits to the rules, tried against the scenarios."""
