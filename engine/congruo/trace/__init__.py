"""One result to the tree of rules, clauses and inputs behind it."""
