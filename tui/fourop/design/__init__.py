"""Making voices and performances: variations, macros and whole-operator edits."""
