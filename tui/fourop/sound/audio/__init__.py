"""Sampled sound: waves, their files, and the computer's loudspeaker."""
