"""Scenarios as cases that any system can take, and that system's answers against them."""
