"""A network laid out as arcs: the names of links and nodes on one side, numbers on the other."""
