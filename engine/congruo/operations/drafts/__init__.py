"""Revising the rules through forms. The unsaved files come with each call as a `Draft`, so no edit is kept here."""
