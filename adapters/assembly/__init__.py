"""From tables to a network. What the columns mean is decided here, once, for every format.

`assemble` takes the `Contents` of a file, a map, a frame or a graph through these steps:

    rows        leave out the rows that are no links
    nodes       number the nodes, and learn the terminals, roots and places
    routes      find where each link runs
    states      tell what is down or drained
    costs       read the costs, in one unit
    directions  tell which links can be used both ways
    doubles     find the links that are listed twice
    link_ids    give each link an id
    spare       keep the other columns for the terms to name
    oddities    collect what is ambiguous

The rules that hold for Neo4j too are in `kdst_stream.ingest`; these files apply them to tables.
"""
