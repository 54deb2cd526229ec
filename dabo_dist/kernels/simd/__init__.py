"""The tools that kernels are written with: vector lanes, raw buffers, and compiling."""
