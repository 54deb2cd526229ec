"""`dabo tune`: looks for better parameters on some instances, and tests the best on others."""
