"""The TX81Z as behaviour: MIDI in, MIDI and LCD out. No I/O."""
