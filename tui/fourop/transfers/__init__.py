"""Conversations with the unit: connecting, syncing, storing, backing up and restoring."""
