"""Cells, as people write them, to typed values."""
