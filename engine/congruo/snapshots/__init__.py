"""Reads users' files into typed tables that remember the file and the row of each value."""
