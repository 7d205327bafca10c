"""Gherkin scenarios: reading them, their steps, and running them."""
