"""Reads cells, as people write them, as typed values."""
