"""Cells as numbers, times and dates."""
