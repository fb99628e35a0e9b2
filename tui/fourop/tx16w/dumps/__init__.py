"""The TX16W's bulk dumps and parameter changes."""
