"""Text to a typed tree: the grammar, units, the table of functions and the type checker."""
