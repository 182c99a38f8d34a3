"""How the recorded database came about."""

from tests.release.at_6bca9fc import calls
from tests.release.client import facts, printed, until, watching

SITES = """
CREATE (r:Site {code: 1, zone: 'north'}), (a:Site {code: 2, zone: 'north'}),
  (t:Shop {code: 3, zone: 'north', customer: true}), (far:Site {code: 4, zone: 'south'}),
  (u:Shop {code: 5, zone: 'north', customer: true, k: 3}),
  (a)-[:FIBRE {km: 4, owner: 'us'}]->(r), (a)-[:FIBRE {km: 3, owner: 'us'}]->(r),
  (a)-[:RADIO {km: 5.5, owner: 'us'}]->(t), (r)-[:FIBRE {km: 20, owner: 'us'}]->(t),
  (r)-[:FIBRE {km: 2, owner: 'us', up: false}]->(t), (r)-[:FIBRE {km: 1, owner: 'them'}]->(t),
  (r)-[:FIBRE {km: 1, owner: 'us'}]->(far), (far)-[:FIBRE {km: 1, owner: 'us'}]->(t),
  (u)-[:RADIO {km: 8, owner: 'us'}]->(t), (r)-[:OWNS]->(t)
"""


def fill(database, folder):
    """One design is solved, one's watcher is stopped after a `set_k`, and one's is killed."""
    printed(f"import {calls.CAMPUS}")
    printed(f"import {calls.RING} --node-label Town --link-type ROAD")
    database.run(SITES)
    printed(f"solve {calls.DESIGNS['sites']}")
    with watching(f"{calls.DESIGNS['apart']} --no-improve", folder) as watcher:
        watcher.after(0)
        printed("""edit '{"op": "set_k", "k": 2}' --design apart""")
        watcher.after(1)
        watcher.process.terminate()
        watcher.process.wait()
    with watching("--no-improve --lease 2", folder) as watcher:
        watcher.after(0)
        printed("""edit '{"op": "set_cost", "id": "s2", "cost": 3.5}'""")
        watcher.after(1)
        metrics = watcher.metrics()
    until(lambda: facts("status")["holder"] is None)
    database.run("MATCH (l:KdstLease) WHERE l.holder IS NOT NULL SET l.holder = 'host:1:5a17ed'")
    return metrics
