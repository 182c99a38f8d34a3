"""The loops that keep a live design in step with a stream of edits or with a database.

One thread owns the engine and repairs; `improver` searches on another. `ports` has what an
adapter must provide, and every timer takes its clock as an argument.
"""
