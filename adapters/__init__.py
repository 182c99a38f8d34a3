"""Translation between the model and the outside: Neo4j, files, NetworkX and HTML."""
