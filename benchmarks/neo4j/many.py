"""One `watch --all` for 200 designs of 300 terminals each, on `access 300 30000`."""

import argparse
import random
import time
from statistics import median

from benchmarks.neo4j.latency import JOURNALLED, ONE_ROW, PLAIN
from benchmarks.neo4j.rig import PATIENCE, Rig, Watch, free_port, rig, sample, timed
from benchmarks.networks import access
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import prepare, stored_terms
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms

REST = 300  # seconds
TRUNKS = """MATCH (:Node)-[edge:KDST_EDGE]->(hub:Node WHERE hub.terminal IS NULL)
RETURN edge.link AS link, count(*) AS designs ORDER BY designs DESC, link LIMIT $most"""
HELD = """MATCH (lease:KdstLease) WHERE lease.expires > timestamp()
RETURN lease.holder AS holder, count(*) AS designs"""


def ask_for_feeds(server: Rig, network: Network, count: int, terminals: int) -> list[str]:
    """Stores the terms alone. The watcher makes the designs from one scan, not from one each."""
    chance, names = random.Random(1), [f"feed{number:03}" for number in range(count)]
    hubs, sinks = ([node for node in network.nodes if node[0] == kind] for kind in "ht")
    with server.client() as client:
        prepare(client, names[0])
    for name in names:
        terms = Terms.of(chance.choice(hubs), terminals=chance.sample(sinks, terminals))
        header = stored_terms(terms, GraphMapping(mirrors="apart")) | {"name": name, "k": terms.k}
        server.run("CREATE (design:KdstDesign) SET design = $header", header=header)
    return names


def until_all(watch: Watch, reason: str, count: int) -> tuple[float, list[dict]]:
    """When the last of so many designs had an update of this kind, and the updates."""
    updates = {}
    while len(updates) < count:
        arrived, update = watch.next(reason)
        updates[update["design"]] = update
    return arrived, list(updates.values())


def fail(server: Rig, watch: Watch, statement: str, link: str, count: int) -> tuple[float, int]:
    """Returns the delay until every design is stored, and how many had used the link."""
    time.sleep(1)  # so that a search is under way
    server.write(statement, id=link)
    committed = time.perf_counter()
    stored, updates = until_all(watch, "repair", count)
    return stored - committed, sum(bool(update["removed"]) for update in updates)


def repairs(server: Rig, names: list[str]) -> None:
    """With default options, so a search runs beside the repairs."""
    writes = [timed(lambda n=n: server.write(ONE_ROW, value=n)) for n in range(3000)]
    write = median(writes[-500:])  # by now the server has compiled its hot code
    port, began = free_port(), time.perf_counter()
    with server.watch("--all", "--metrics-port", port) as watch:
        print(f"first designs   {until_all(watch, 'start', len(names))[0] - began:.0f} s")
        last, *trunks = (row["link"] for row in server.run(TRUNKS, most=10))  # the most used
        failures = [fail(server, watch, JOURNALLED, link, len(names)) for link in trunks]
        delays, hit = zip(*failures, strict=True)
        print(f"one-row write   {write * 1000:.1f} ms")
        print(
            f"trunk failure   median {median(delays):.2f} s = {median(delays) / write:.0f} writes, "
            f"worst {max(delays) / write:.0f}; {min(hit)} to {max(hit)} designs used the trunk"
        )
        before = sample(port, "kdst_rescans_total")
        delay, _ = fail(server, watch, PLAIN, last, len(names))
        time.sleep(10)
        rescans = sample(port, "kdst_rescans_total") - before
        print(f"plain Cypher    {delay:.2f} s, and rescans: {rescans:.0f}")
        print(f"memory          {watch.process.memory_info().rss / 2**20:,.0f} MiB")


def rest(server: Rig, names: list[str]) -> None:
    """One short search each ends the improvements. The rest is long enough for a timed rescan."""
    port, brief = free_port(), ("--time-limit", 0.1, "--min-gain", "50%")
    with server.watch("--all", "--metrics-port", port, *brief) as watch:
        began, _ = until_all(watch, "start", len(names))
        while not watch.rests():
            assert time.perf_counter() < began + 2 * PATIENCE, "it never rests"
        print(f"rests after     {time.perf_counter() - began:.0f} s")
        before, share = sample(port, "kdst_rescans_total"), watch.cpu_share(REST)
        rescans = sample(port, "kdst_rescans_total") - before
        print(f"at rest         {share:.1%} of a core, and timed rescans: {rescans:.0f}")
        print(f"memory          {watch.process.memory_info().rss / 2**20:,.0f} MiB")


def takeover(server: Rig, names: list[str]) -> None:
    half, options = len(names) // 2, ("--all",)
    with server.watch(*options, "--max-designs", half) as victim:
        until_all(victim, "start", half)
        with server.watch(*options) as heir:
            until_all(heir, "start", len(names) - half)
            assert sorted(row["designs"] for row in server.run(HELD)) == [half, len(names) - half]
            victim.process.kill()
            killed = time.perf_counter()
            server.write(JOURNALLED, id=server.run(TRUNKS, most=1)[0]["link"])
            print(f"takeover        {until_all(heir, 'start', half)[0] - killed:.0f} s, of {half}")
    for name in names[:half]:
        server.command_here("verify", "--design", name)
    print(f"verify          all {half} are sound")


def main() -> None:
    parts = {"repairs": repairs, "rest": rest, "takeover": takeover}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    only, network = parser.parse_args().only, access(300, 30_000)
    with rig() as server:
        server.load(network)
        names = ask_for_feeds(server, network, count=200, terminals=300)
        for part in only:
            parts[part](server, names)


if __name__ == "__main__":
    main()
