"""The kinds of rule, table and link that are more than a formula, each in one module or small folder.

A module holds its fields with their schema, its check, dependencies, computation, trace, coverage sites and mutants.
`rulesets/constructs.py` has the interface through which the rest of the engine uses them, and the list of the modules.
"""
