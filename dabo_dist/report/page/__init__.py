"""The HTML page, and the conclusion that it opens with."""
