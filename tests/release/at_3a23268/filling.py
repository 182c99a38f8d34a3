"""How the recorded database came about."""

import csv
from pathlib import Path

from tests.release.at_3a23268 import calls
from tests.release.client import facts, printed, until, watching

LINKS = """UNWIND $rows AS row
MERGE (source:`{0}` {{id: row.source}}) MERGE (target:`{0}` {{id: row.target}})
CREATE (source)-[link:`{0}`]->(target) SET link = row REMOVE link.source, link.target"""
CIRCUITS = """UNWIND $rows AS row
MERGE (a:ends {id: row.a_end}) MERGE (z:ends {id: row.z_end})
CREATE (a)<-[:A_END]-(:Circuit {id: row.id, cost: row.cost})-[:Z_END]->(z)"""
SETTINGS = {
    "each-way": "--link-type each-way --undirected",
    "ends": "--link-label Circuit --link-type 'A_END|Z_END'",
    "km": "--link-type km --property cost=km",
}
WINDOWS = [
    "open --from 2020-01-01T00:00Z --until 2080-01-01T00:00Z --link m15",
    "planned --from 2080-03-01T02:00+01:00 --until 2080-03-01T05:00+01:00 --lead 60 "
    "--node backup --group canal --risk-groups ducts",
]


def fill(database, folder):
    """Every design is solved, and one watcher serves them through edits and a window."""
    printed(f"import {calls.METRO} {calls.COLUMNS} --avoid owner=acme")
    for name, terms in calls.ON_THE_METRO.items():
        printed(f"solve --design {name} {terms}")

    # By Cypher, since `import` would drop the columns that matter. Each has a label of its own.
    for name, terms in calls.OVERLOOKED.items():
        with Path(f"inputs/{name}.csv").open() as file:
            rows = [
                {key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)
            ]
        database.run(CIRCUITS if name == "ends" else LINKS.format(name), rows=rows)
        settings = SETTINGS.get(name, f"--link-type {name}")
        printed(f"solve --design {name} --node-label {name} {settings} {terms}")

    # Its line in the history is long enough to be stored compressed.
    spokes = [{"id": f"w{n}" * 40, "source": "r", "target": f"t{n}", "cost": n} for n in range(30)]
    database.run(LINKS.format("wide"), rows=spokes)
    printed("solve --design wide --node-label wide --link-type wide --root r -k 1")

    changes = [
        *(f"window add {window} --force" for window in WINDOWS),
        """edit '{"op": "set_cost", "id": "m4", "cost": 83.5}'""",
        """edit '{"op": "set_node_state", "id": "backup", "state": "drained"}'""",
    ]
    with watching("--all --no-improve", folder) as watcher:
        until(lambda: len(watcher.updates()) == len(calls.DESIGNS))
        for change in changes:
            printed(change)
            until(lambda: all(design["current"] for design in facts("status --all")["designs"]))
        metrics = watcher.metrics()
        watcher.process.terminate()
        watcher.process.wait()
    return metrics
