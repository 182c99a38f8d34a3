"""Rounds, the paper's method, the cut LP, exact search and improvement."""
