"""How firmware V1.6 plays the chip: which channel takes a note, and at what pitch and level."""
