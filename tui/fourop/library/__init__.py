"""Finding voices: the index, searching it, and favourites."""
