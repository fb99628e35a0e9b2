"""How much the sampler holds."""

WAVES = 64
KEYS = range(13, 109)
"""Those that a voice can cover."""
