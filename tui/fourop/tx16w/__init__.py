"""The Yamaha TX16W sampler as data: its waves, its disk files and its MIDI messages."""
