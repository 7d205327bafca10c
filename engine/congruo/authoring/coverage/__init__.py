"""The clauses, rules and branches that scenarios reach."""
