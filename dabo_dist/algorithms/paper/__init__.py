"""DABO and the two rivals that its paper compares it with."""
