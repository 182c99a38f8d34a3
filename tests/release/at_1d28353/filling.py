"""How the recorded database came about."""

from tests.release.at_1d28353 import calls
from tests.release.client import printed, until, watching

MIRRORED = """
CREATE (r:Pop {id: 'r'}), (a:Pop {id: 'a'}), (t:Pop:Customer {id: 't'})
FOREACH (span IN [[r, a, 3], [a, t, 5], [r, t, 11]] |
  FOREACH (one IN [span[0]] | FOREACH (other IN [span[1]] |
    CREATE (one)-[:SPAN {id: one.id + other.id, cost: span[2]}]->(other),
      (other)-[:SPAN {id: one.id + other.id, cost: span[2]}]->(one))))
"""
CIRCUITS = """
CREATE (r:Device {id: 'r'}), (t:Device {id: 't', alive: 'yes'})
FOREACH (row IN [['c1', 2, 'up'], ['c2', 1, 'maintenance'], ['c3', 7, 'up'], ['c4', 13, 'up']] |
  CREATE (r)-[:HAS]->(:Port)<-[:A_END]-(:Circuit {id: row[0], cost: row[1], up: row[2]})
    -[:Z_END]->(:Port)<-[:HAS]-(t))
"""


def fill(database, folder):
    """Every design is solved, and then served by one watcher through an edit."""
    printed(f"import {calls.CITY} {calls.COLUMNS}")
    database.run(MIRRORED)
    database.run(CIRCUITS)
    for name, flags in calls.DESIGNS.items():
        printed(f"solve --design {name} {flags}")
    with watching("--all --no-improve", folder) as watcher:
        until(lambda: len(watcher.updates()) == len(calls.DESIGNS))
        printed("""edit '{"op": "set_cost", "id": "l4", "cost": 83.5}'""")
        until(lambda: len(watcher.updates()) == len(calls.DESIGNS) + len(calls.ON_THE_CITY))
        metrics = watcher.metrics()
        watcher.process.terminate()
        watcher.process.wait()
    return metrics
