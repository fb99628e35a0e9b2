"""A terminal patch editor for the Yamaha TX81Z."""
