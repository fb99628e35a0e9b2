"""The bank builder."""
