"""The compiled code that algorithms spend their time in. docs/internals.md explains its terms.

Kernels allocate nothing and check no bounds: Python sizes every buffer and checks every input.
"""
