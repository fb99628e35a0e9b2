"""The way to the unit: ports, the paced queue and conversations."""
