"""`fourop tx16w` and the commands under it."""
