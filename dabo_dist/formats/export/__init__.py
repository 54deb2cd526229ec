"""Writes schedules and instances to files."""
