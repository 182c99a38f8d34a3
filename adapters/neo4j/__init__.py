"""Topologies and designs in Neo4j."""
