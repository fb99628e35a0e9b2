"""The parts of `to_dx7`: rules for one operator and the LFO, and a search for the wiring."""
