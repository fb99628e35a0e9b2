"""Lyra songs and MIDI files: their bytes, their edits and their timed events. No I/O."""
