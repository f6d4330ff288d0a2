"""Predictions made without simulating."""
