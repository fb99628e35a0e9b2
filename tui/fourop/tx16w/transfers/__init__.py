"""Conversations with a TX16W: sample dumps and bulk dumps."""
