"""`fourop nitro` and the commands under it."""
