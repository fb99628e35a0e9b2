"""Files on disk: safe writes, locations, locks, settings, and zips as folders."""
