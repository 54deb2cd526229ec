"""Carries out runs through Ray."""
