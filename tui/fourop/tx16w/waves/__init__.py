"""The TX16W's waves: its own files, sample dumps, and voices sampled for it."""
