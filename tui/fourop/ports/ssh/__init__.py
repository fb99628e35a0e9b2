"""Reaching a MIDI port on another machine, through fourop there and the system's own ssh."""
