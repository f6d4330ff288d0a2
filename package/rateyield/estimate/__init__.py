"""Estimators. Each is a job (see run/tasks.py) that imports the engine only inside its tasks."""
