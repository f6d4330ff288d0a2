"""Every output is rendered from results.json alone."""
