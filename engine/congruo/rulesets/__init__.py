"""YAML to a checked, consolidated revision: schema, amendments, clauses, readings, dependencies."""
