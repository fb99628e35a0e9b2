"""MIDI ports on each system: bytes in and out."""
