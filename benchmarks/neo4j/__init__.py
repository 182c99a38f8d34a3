"""Benchmarks against a real Neo4j, which each starts for itself on loopback and then removes."""
