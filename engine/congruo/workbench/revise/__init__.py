"""Revising the rules: browsing, editing, trying and signing a revision."""
