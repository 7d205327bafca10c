"""Working on rules: linting, revising, sealing, and testing them with scenarios."""
