"""Beam search, which builds many partial sequences side by side and keeps the best few."""
