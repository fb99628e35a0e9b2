"""The Song page."""
