"""Bringing a user's folder to the installed release, with all the user's own work."""
