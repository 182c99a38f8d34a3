"""Questions about a design, one a module. None of them changes anything.

Each is answered on a `Wiring`, by flows and quickest paths. Importing any module but `answers`
loads Numba.
"""
