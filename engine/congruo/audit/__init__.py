"""Accounting for outcomes: comparing, reconciling and recording runs."""
