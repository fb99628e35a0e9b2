"""A Nintendo DS bank that is being edited."""
