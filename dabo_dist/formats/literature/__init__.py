"""Reads the text layouts in which researchers publish instances."""
