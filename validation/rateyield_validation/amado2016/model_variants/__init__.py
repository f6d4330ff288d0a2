"""A cell-by-cell simulator with switches, for variants of the model that the engine lacks."""
