"""Which rows are jobs or operations, and which columns are machines."""
