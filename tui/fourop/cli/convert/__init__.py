"""`fourop convert`, with a module for each family of formats."""
