"""Gherkin scenarios: the steps, running them, and what they reach."""
