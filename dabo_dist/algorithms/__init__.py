"""The built-in solvers. Each module has `Parameters` and `search(context, parameters)`."""
