"""The fast simulator: numba kernels over cohorts of identical cells. Importing it imports numba."""
