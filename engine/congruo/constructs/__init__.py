"""The kinds of rule that are more than a formula, each in one module.

A module holds its rule's fields, check, computation, trace, coverage sites and mutants. `rulesets/constructs.py` has
the interface through which the rest of the engine uses them, and the list of the modules.
"""
