from tests.neo4j.conftest import graph, server

__all__ = ["graph", "server"]
