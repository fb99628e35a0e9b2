"""The Nintendo DS's files. Only `kinds` is light enough to load before one is met."""
