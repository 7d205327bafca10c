"""A run kept in one file, and its verification."""
