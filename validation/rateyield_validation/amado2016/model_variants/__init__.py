"""A cell-by-cell simulator with switches, for readings of the paper that the engine lacks."""
