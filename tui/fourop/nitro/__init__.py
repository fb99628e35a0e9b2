"""Nintendo DS NITRO-Composer sound banks: their text, their compiled files and their sound."""
