"""Functions for `Lab.replicates`. Each call is one independent unit of data.

Stored results are keyed on this folder's source, so prose and margins belong elsewhere.
"""
