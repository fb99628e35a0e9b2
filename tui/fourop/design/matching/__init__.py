"""Designing a voice that sounds like a recorded note. `recording` and `search` are the way in."""
