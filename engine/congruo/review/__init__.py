"""Reviewing rules: the Gherkin steps, lint, diff, impact, coverage and mutation."""
