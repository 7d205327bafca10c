"""GME's own file formats, as readers and writers that the public API plugs in."""
