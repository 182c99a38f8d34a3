"""Questions about a design, one a module. None of them changes anything.

Each is answered by maximum flows on a `Wiring`. Importing any of them loads Numba.
"""
