"""Reads each kind of file into a grid of cells that are not yet typed."""
