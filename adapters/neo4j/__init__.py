"""Neo4j as the home of a topology and of its designs.

Everything speaks through one `connection`. `reading` turns the user's graph into problems, and
`changing` alone alters it. `designs` are stored beside it, and `watching` keeps them in step.
`server` runs a local Neo4j.

Nothing is imported here, so that `--help` does not load the driver.
"""
