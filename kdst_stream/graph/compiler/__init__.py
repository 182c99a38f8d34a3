"""How Numba compiles the kernels, passes their tuples and keeps the result."""
