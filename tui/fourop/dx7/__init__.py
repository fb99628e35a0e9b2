"""The Yamaha DX7 as data: its voices, algorithms and dumps."""
