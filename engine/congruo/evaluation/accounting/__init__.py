"""What became of a snapshot's rows, and what in them may have misled the rules. All is inferred from the program."""
