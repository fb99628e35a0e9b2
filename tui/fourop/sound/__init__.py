"""The FM engine and audio. Nothing here, numpy included, loads until a sound is wanted."""
