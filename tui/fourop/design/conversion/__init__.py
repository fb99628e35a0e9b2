"""Carrying voices between the TX81Z and the DX7, by how they sound."""
