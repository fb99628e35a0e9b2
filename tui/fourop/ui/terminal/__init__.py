"""The real terminal: Textual reads it, and `escapes` draws on it."""
