"""The way to the unit: the paced queue, the twin's feed and the song player."""
