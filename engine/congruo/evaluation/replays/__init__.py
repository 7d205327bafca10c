"""An output at each of a rule set's checks, kept as its changes."""
