"""Questions about a design, one a module. None of them changes anything.

Each is answered with the `machinery` below, on a `Wiring`. Importing any module but `answers`
loads Numba.
"""
