"""A DS bank as values, and its text language."""
