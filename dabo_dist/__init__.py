"""Permutation flow-shop scheduling: fast solvers and a distributed experiment runner."""

__version__ = "0.1.0"
