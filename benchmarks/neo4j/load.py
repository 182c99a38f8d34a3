"""`import` and a design's first write, each beside a bare batched UNWIND of the same rows."""

from statistics import median
from typing import Any

from benchmarks.neo4j.rig import Rig, rig, timed
from benchmarks.networks import access
from kdst_stream.model.network import Network

BATCH = 10_000
NODES = "UNWIND $rows AS row CREATE (:Node {id: row.id, terminal: row.terminal})"
ENDS = "UNWIND $rows AS row MATCH (a:Node {id: row.source}) MATCH (b:Node {id: row.target}) "
LINKS = ENDS + "CREATE (a)-[:LINK {id: row.id, cost: row.cost}]->(b)"
EDGES = ENDS + (
    "CREATE (a)-[:KDST_EDGE "
    "{design: 'bare', link: row.id, round: row.round, cost: row.cost, revision: 1}]->(b)"
)


def unwind(server: Rig, statement: str, rows: list[dict[str, Any]]) -> float:
    batches = [rows[first : first + BATCH] for first in range(0, len(rows), BATCH)]
    return timed(lambda: [server.run(statement, rows=batch) for batch in batches])


def bare_import(server: Rig, network: Network) -> float:
    names, columns = network.nodes, (network.source, network.target, network.cost)
    nodes = [{"id": id, "terminal": id[0] == "t" or None} for id in names]
    links = [
        {"id": id, "source": names[source], "target": names[target], "cost": int(cost)}
        for id, source, target, cost in zip(network.link_ids, *columns, strict=True)
    ]
    server.run("CREATE INDEX bare FOR (n:Node) ON (n.id)")
    server.run("CALL db.awaitIndexes()")
    return unwind(server, NODES, nodes) + unwind(server, LINKS, links)


def one_run(server: Rig, network: Network) -> tuple[float, ...]:
    """Ours is the whole `import` process, with reading the file and building the indexes."""
    file = server.save(network)
    server.clear()
    bare = bare_import(server, network)
    server.clear()
    ours = timed(lambda: (server.command("import", file), server.run("CALL db.awaitIndexes()")))
    design = server.command("solve", "--root", "r", "--time-limit", 0)
    return ours, bare, design["seconds"]["write"], unwind(server, EDGES, design["links"])


def main() -> None:
    network = access(300, 30_000)
    with rig() as server:
        runs = [one_run(server, network) for _ in range(4)][1:]  # the first warms the server
    ours, bare, write, edges = map(median, zip(*runs, strict=True))
    print(f"import       {ours:.2f} s, bare {bare:.2f} s: {ours / bare:.2f}")
    print(f"first write  {write:.2f} s, bare {edges:.2f} s: {write / edges:.2f}")


if __name__ == "__main__":
    main()
