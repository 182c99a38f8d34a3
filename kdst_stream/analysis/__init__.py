"""Questions about a design, each a module or a package. None of them changes anything.

Each is answered with the `machinery` below, on a `Wiring`. Importing any module but those
of the answers and the figures loads Numba.
"""
