"""The page for a Nintendo DS bank."""
