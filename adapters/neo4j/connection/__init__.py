"""The line to Neo4j: settings, statements, locks, and noticing commits."""
