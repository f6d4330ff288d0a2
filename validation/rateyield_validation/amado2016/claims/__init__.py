"""The claims, one file for each family of IDs. The IDs are public and never change."""
