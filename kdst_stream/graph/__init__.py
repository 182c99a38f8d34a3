"""Numba kernels over one graph structure: residual search, shortest path, minimum cut."""
