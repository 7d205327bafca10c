"""Reads and applies what a user says about how their own files are laid out, and offers a layout with a refusal."""
