"""Neo4j as the home of a topology and of its designs.

A `selection` holds the user's graph, which `extract` reads, and a `view` is one design's problem on
it. `importer` and `editor` are the only modules that change the user's graph.

A stored design is a `header`, edges and `marks`, which `stored` reads and `solution` writes under a
`lease`. `designs` has the commands that run once. A watcher is given a `database`: one `probe`, a
`source` for each selection, and a `store` for each design.

Nothing is imported here, so that `--help` does not load the driver.
"""
