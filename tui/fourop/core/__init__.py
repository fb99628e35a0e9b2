"""What every instrument shares: errors, text, parameter fields and MIDI streams."""
