"""A report's tables, apart from how they are shown, and their form in LaTeX."""
