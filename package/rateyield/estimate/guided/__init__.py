"""Fixation guided by the branching process. docs/estimators.md explains the method."""
