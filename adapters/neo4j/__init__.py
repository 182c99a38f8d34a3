"""Neo4j as the home of a topology and of its designs.

`store` is what the watcher sees. It reads through `topology` and `mirror`, notices edits through
`probe`, and writes through `lease` and `solution`. `importer` and `editor` are the only modules
that change the user's graph. Nothing is imported here, so that `--help` does not load the driver.
"""
