"""Neo4j as the home of a topology and of its designs.

A `selection` holds the user's graph, which `extract` reads, and a `view` is one design's problem on
it. A watcher notices edits through `probe`, and writes through `store`, `lease` and `solution`.
`importer` and `editor` are the only modules that change the user's graph. Nothing is imported here,
so that `--help` does not load the driver.
"""
