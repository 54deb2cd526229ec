"""Users' own algorithms, and the registry that finds any algorithm by its name."""
