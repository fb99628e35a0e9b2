"""How a DS plays a bank, and TX81Z voices sampled for it."""
