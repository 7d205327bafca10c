"""Queues: `rule.py` has the construct, and `state.py` the columns that change from turn to turn."""
