"""Self-contained pages: the report of a run, and the book of the rule sets."""
