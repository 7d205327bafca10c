"""Each kind of file to a grid of cells that are not yet typed."""
