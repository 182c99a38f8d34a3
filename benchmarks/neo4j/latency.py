"""From an edit's commit to the solution's last commit, by the journal and by plain Cypher.

Each edit fails an uplink that the design uses, so that each repair writes edges.
"""

import argparse
import random
import time
from collections.abc import Iterator
from importlib.resources import files
from statistics import median

from benchmarks.neo4j.rig import Rig, Watch, rig, timed
from benchmarks.networks import access

JOURNALLED = (files("kdst_stream.cypher") / "edits" / "remove_link.cypher").read_text()
PLAIN = "MATCH ()-[link:LINK {id: $id}]->() DELETE link"
ONE_ROW = "MERGE (n:Baseline) SET n.value = $value"
BARE_READ = """MATCH (a:Node)-[link:LINK]->(b:Node)
RETURN collect(link.id), collect(a.id), collect(b.id), collect(link.cost)"""


def uplinks(server: Rig) -> Iterator[str]:
    """One of each terminal, in no order."""
    statement = "MATCH ()-[e:KDST_EDGE]->(t:Node {terminal: true}) RETURN t.id, min(e.link)"
    links = sorted(record[1] for record in server.run(statement))
    return iter(random.Random(1).sample(links, len(links)))


def delays(
    server: Rig, watch: Watch, statement: str, links: Iterator[str], count: int, pause: float
) -> float:
    found = []
    for _ in range(count):
        time.sleep(pause * random.uniform(0.5, 1.5))
        server.write(statement, id=next(links))
        committed = time.perf_counter()
        found.append(watch.next("repair")[0] - committed)
    return median(found)


def warm_up(server: Rig) -> None:
    """Let the server compile its hot code, or whichever network came first would look slower."""
    server.load(access(30, 3000))
    with server.watch("--time-limit", 0, "--no-improve") as watch:
        watch.next("start")
        delays(server, watch, JOURNALLED, uplinks(server), 1500, 0)


def measure(server: Rig, hubs: int, terminals: int, options: list[str]) -> float:
    server.load(access(hubs, terminals))
    writes = [timed(lambda: server.write(ONE_ROW, value=random.random())) for _ in range(600)]
    write = median(writes[300:])
    read = median([timed(lambda: server.run(BARE_READ)) for _ in range(12)][5:])
    print(
        f"access {hubs} {terminals}: one-row write {write * 1000:.1f} ms, read {read * 1000:.0f} ms"
    )
    with server.watch("--time-limit", 10 if not options else 0, *options) as watch:
        watch.next("start")
        links = uplinks(server)
        delays(server, watch, JOURNALLED, links, 20, 0)  # has the statements planned
        journal = delays(server, watch, JOURNALLED, links, 100, 0.1)
        print(f"  journal, 0.1 s apart  {journal * 1000:7.1f} ms = {journal / write:.1f} writes")
        idle = delays(server, watch, JOURNALLED, links, 3, 7)
        print(f"  journal, 7 s apart    {idle * 1000:7.1f} ms = {idle / write:.1f} writes")
        plain = delays(server, watch, PLAIN, links, 11, 1)
        print(f"  plain Cypher          {plain * 1000:7.1f} ms = {plain / read:.1f} reads")
    return journal


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--improve", action="store_true", help="let the watcher search meanwhile")
    options = [] if parser.parse_args().improve else ["--no-improve"]
    with rig() as server:
        warm_up(server)
        large = measure(server, 300, 30_000, options)
        small = measure(server, 30, 300, options)
    print(f"journal, large over small: {large / small:.2f}")


if __name__ == "__main__":
    main()
