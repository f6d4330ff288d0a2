"""Claims, tests, verdicts and the gate. Nothing here knows the model."""
