"""Folders and YAML files to consolidated revisions: schema, amendments and clauses."""
