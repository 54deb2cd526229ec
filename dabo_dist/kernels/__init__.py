"""Numba code: buffers, lanes, evaluation, neighbourhood scans and random numbers.

Kernels allocate nothing and check no bounds: Python sizes every buffer and checks every input.
"""
