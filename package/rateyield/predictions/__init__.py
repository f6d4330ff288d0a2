"""Predictions made without simulating."""

LARGEST_GROUP_MAX = 40  # for which the branching process can be solved
