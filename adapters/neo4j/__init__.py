"""Neo4j as the home of a topology and of its designs.

The folders are layers, and each imports only those before it. Everything speaks through one
`connection`. `reading` turns the user's graph into problems. `designs` are stored beside it.
Then `watching` keeps those in step, `changing` alone alters the graph, and `server` runs a local
Neo4j; these three know nothing of each other.

Nothing is imported here, so that `--help` does not load the driver.
"""
