"""From an edit's commit to the solution's last commit, by the journal and by plain Cypher.

Each edit fails an uplink that the design uses, so that each repair writes edges. A large and a
small network each have a server, and their samples alternate, so that both meet the same noise.
"""

import argparse
import random
import time
from collections.abc import Callable
from contextlib import ExitStack
from importlib.resources import files
from statistics import median

from benchmarks.neo4j.rig import Rig, Watch, rig, timed
from benchmarks.networks import access

JOURNALLED = (files("kdst_stream.cypher") / "edits" / "remove_link.cypher").read_text()
PLAIN = "MATCH ()-[link:LINK {id: $id}]->() DELETE link"
ONE_ROW = "MERGE (n:Baseline) SET n.value = $value"
BARE_READ = """MATCH (a:Node)-[link:LINK]->(b:Node)
RETURN collect(link.id), collect(a.id), collect(b.id), collect(link.cost)"""
UPLINKS = "MATCH ()-[e:KDST_EDGE]->(t:Node {terminal: true}) RETURN t.id, min(e.link)"
REPAIR_ONLY = "--no-improve", "--time-limit", 0


class Failures:
    """Fails one uplink after another under a watcher that has published its first design."""

    def __init__(self, server: Rig, watch: Watch) -> None:
        self._server, self._watch = server, watch
        self._links = sorted(record[1] for record in server.run(UPLINKS))
        random.Random(1).shuffle(self._links)

    def delay(self, statement: str, pause: float = 0.0) -> float:
        time.sleep(pause * random.uniform(0.9, 1.1))
        self._server.write(statement, id=self._links.pop())
        committed = time.perf_counter()
        return self._watch.next("repair")[0] - committed


def medians(subjects: list, sample: Callable[..., float], count: int) -> list[float]:
    samples = [[sample(subject) for subject in subjects] for _ in range(count)]
    return [median(column) for column in zip(*samples, strict=True)]


def warm_up(server: Rig) -> None:
    """Let the server compile its hot code, as one in service has."""
    server.load(access(30, 3000))
    with server.watch(*REPAIR_ONLY) as watch:
        watch.next("start")
        failures = Failures(server, watch)
        for _ in range(1000):
            failures.delay(JOURNALLED)


def report(what: str, seconds: list[float], baselines: list[float] | None = None) -> None:
    cells = [f"{value * 1000:7.1f} ms" for value in seconds]
    for column, baseline in enumerate(baselines or ()):
        cells[column] += f" = {seconds[column] / baseline:4.1f}x"
    print(f"{what:<22}" + "".join(f"{cell:<22}" for cell in cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--improve", action="store_true", help="let the watchers search meanwhile")
    options = () if parser.parse_args().improve else REPAIR_ONLY
    with rig() as large, rig() as small, ExitStack() as stack:
        servers = [large, small]
        for server, size in zip(servers, [(300, 30_000), (30, 300)], strict=True):
            warm_up(server)
            server.load(access(*size))
        write = medians(servers, lambda s: timed(lambda: s.write(ONE_ROW, value=time.time())), 500)
        read = medians(servers, lambda s: timed(lambda: s.run(BARE_READ)), 15)
        watched = []
        for server in servers:
            watch = stack.enter_context(server.watch(*options))
            watch.next("start")
            watched.append(Failures(server, watch))

        print(f"{'':<22}{'access 300 30000':<22}access 30 300")
        report("one-row write", write)
        report("bare read", read)
        journal = medians(watched, lambda failures: failures.delay(JOURNALLED, 0.05), 100)
        report("journal, 0.1 s apart", journal, write)
        report("journal, 7 s apart", medians(watched, lambda f: f.delay(JOURNALLED, 3.5), 5), write)
        report("plain Cypher", medians(watched, lambda f: f.delay(PLAIN, 0.5), 11), read)
    print(f"journal, large over small: {journal[0] / journal[1]:.2f}")


if __name__ == "__main__":
    main()
