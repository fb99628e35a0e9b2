"""The Match page, which designs a voice from a recorded note."""
