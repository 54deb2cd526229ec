"""Ways to change a sequence, written once for every kind of shop."""
