"""Annealing for one path a terminal on undirected links, where a design is a Steiner tree."""
