"""The steps from a DX7 voice to a TX81Z voice. `to_tx81z` puts them together."""
