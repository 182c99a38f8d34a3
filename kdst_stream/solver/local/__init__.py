"""Cheaper designs: pruning, annealing, and dives from the LP."""
