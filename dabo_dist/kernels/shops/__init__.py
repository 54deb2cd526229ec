"""One file of kernels for each kind of shop."""
