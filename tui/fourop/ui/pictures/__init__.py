"""Plots and diagrams, drawn in characters."""
