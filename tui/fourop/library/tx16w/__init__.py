"""The TX16W's files, and reaching the sampler."""
