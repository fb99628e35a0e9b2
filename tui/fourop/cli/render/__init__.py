"""`fourop render`: a note or a song, as a WAV."""
