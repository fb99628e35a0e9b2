"""Standard MIDI Files as songs, and fitting them to Lyra."""
