"""The page for a TX16W's bulk dumps."""
