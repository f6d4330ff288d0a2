"""Estimators. Each is a job (execution/tasks.py) that imports the engine only inside its tasks."""
