"""Exporting voices to a sampler. Each export loads when it is first asked for."""
