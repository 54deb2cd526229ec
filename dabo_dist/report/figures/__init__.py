"""A report's figures. `catalogue` says which there are."""
