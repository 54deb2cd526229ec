"""Finds any algorithm by its name, and runs it: here, or in a solver process."""
