"""The files that a DS reads: SBNK, SWAV, SWAR and SDAT."""
