"""The product on Neo4j, beside the bare statements that any client would need for the same work.

An edit's delay runs from its own commit to the last commit of the repaired design.
"""

import random
import time
from collections.abc import Iterator
from importlib.resources import files
from statistics import median
from typing import Any

from benchmarks.cases import Bench, median_run, timed
from benchmarks.neo4j.rig import BUSIEST_TRUNKS, Rig, Watch, rig
from benchmarks.page import beside, duration, table
from kdst_stream import Network

JOURNALLED = (files("kdst_stream.cypher") / "edits" / "remove_link.cypher").read_text()
PLAIN_CYPHER = "MATCH ()-[link:LINK {id: $id}]->() DELETE link"
UPLINKS = "MATCH ()-[e:KDST_EDGE]->(t:Node {terminal: true}) RETURN t.id, min(e.link) AS link"
USERS = "MATCH ()-[e:KDST_EDGE {link: $id}]->() RETURN count(DISTINCT e.design)"
REPAIR_ONLY = "--no-improve", "--time-limit", 0

ONE_ROW = "MERGE (n:Baseline) SET n.value = $value"
BARE_READ = """MATCH (a:Node)-[link:LINK]->(b:Node)
RETURN collect(link.id), collect(a.id), collect(b.id), collect(link.cost)"""
BARE_NODES = "UNWIND $rows AS row CREATE (:Node {id: row.id, terminal: row.terminal})"
BARE_LINKS = """UNWIND $rows AS row MATCH (a:Node {id: row.source}) MATCH (b:Node {id: row.target})
CREATE (a)-[:LINK {id: row.id, cost: row.cost}]->(b)"""
BATCH = 10_000  # rows
MOST_BARE = 200_000  # links; with more, the bare import alone would take most of a minute


def one_design(bench: Bench) -> str:
    names = ["access-30-3000", "access-300-30000", "access-1000-250000"]
    with rig() as server:
        _warm_up(server, bench)
        columns = [dict(_figures(server, bench, bench.network(name))) for name in names]
    rows = ([what, *(column[what] for column in columns)] for what in columns[0])
    return table(["", *(f"`{name}`" for name in names)], rows)


def _figures(server: Rig, bench: Bench, network: Network) -> Iterator[tuple[str, str]]:
    yield "Links", f"{len(network.cost):,}"
    server.clear()
    bare = _bare_import(server, network) if len(network.cost) <= MOST_BARE else None
    server.clear()
    imported = timed(lambda: server.load(network)).seconds
    yield "`import` (over a bare `UNWIND`)", beside(imported, bare) if bare else duration(imported)
    write, read = _one_row_write(server), median_run(lambda: server.run(BARE_READ)).seconds
    began = time.perf_counter()
    with server.watch(*REPAIR_ONLY) as watch:
        yield "From starting `watch` to a stored design", duration(watch.next("start")[0] - began)
        uplinks = _uplinks(server)

        def delay(statement: str, edits: int, pause: float) -> float:
            links = [uplinks.pop() for _ in range(bench.count(edits))]
            return median(_delay(server, watch, statement, link, pause) for link in links)

        journalled = delay(JOURNALLED, 40, 0.1)
        yield "A journalled edit (over a one-row write)", beside(journalled, write)
        plain = delay(PLAIN_CYPHER, 3, 1)
        yield "Plain Cypher without the trigger (over a bare read)", beside(plain, read)
        server.command("trigger", "install")
        delay(PLAIN_CYPHER, 1, 0)  # the watcher rescans once
        plain = delay(PLAIN_CYPHER, 40, 0.1)
        yield "Plain Cypher with it (over a journalled edit)", beside(plain, journalled)
        yield "The watcher's memory", _memory(watch)
        yield "A one-row write with it (over one without)", beside(_one_row_write(server), write)
    server.clear()
    triggered = timed(lambda: server.load(network)).seconds
    yield "`import` with it (over one without)", beside(triggered, imported)
    server.command("trigger", "remove")


def many_designs(bench: Bench) -> str:
    network, designs = bench.network("access-300-30000"), bench.count(200)

    def rows(server: Rig) -> Iterator[tuple[str, str]]:
        write, began = _one_row_write(server), time.perf_counter()
        with server.watch("--all", *REPAIR_ONLY) as leader:
            stored = leader.until_all("start", designs)
            yield f"The first designs of all {designs}", duration(stored - began)
            trunks = [row["link"] for row in server.run(BUSIEST_TRUNKS, most=bench.count(9))]
            delays = [
                _delay(server, leader, JOURNALLED, link, 0.5, server.run(USERS, id=link)[0][0])
                for link in trunks
            ]
            yield "A busy trunk fails: median (over a one-row write)", beside(median(delays), write)
            yield "The worst", beside(max(delays), write)
            yield "Memory", _memory(leader)
            with server.watch("--all", *REPAIR_ONLY) as standby:
                time.sleep(bench.seconds(10))  # polling slows down, and the standby starts
                yield "At rest", f"{leader.process.cpu_percent(bench.seconds(15)):.1f}% of a core"
                leader.process.kill()
                killed = time.perf_counter()
                taken_over = standby.until_all("start", designs)
                yield "From `kill -9` until a standby has them all", duration(taken_over - killed)

    with rig() as server:
        _warm_up(server, bench)
        server.clear()
        server.load(network)
        server.ask_for_feeds(network, designs, terminals=bench.count(300))
        return table(["", "`access-300-30000`"], rows(server))


def _warm_up(server: Rig, bench: Bench) -> None:
    """Let the server compile its hot code, as one in service has."""
    server.load(bench.network("access-30-3000"))
    server.command("trigger", "install")
    with server.watch(*REPAIR_ONLY) as watch:
        watch.next("start")
        for turn, link in enumerate(_uplinks(server)[: bench.count(400)]):
            _delay(server, watch, JOURNALLED if turn % 2 else PLAIN_CYPHER, link, pause=0)
    server.command("trigger", "remove")


def _uplinks(server: Rig) -> list[str]:
    """One that is in use for each terminal, so that each failure makes the repair write."""
    links = sorted(row["link"] for row in server.run(UPLINKS))
    random.Random(1).shuffle(links)
    return links


def _delay(
    server: Rig, watch: Watch, statement: str, link: str, pause: float, designs: int = 1
) -> float:
    time.sleep(pause * random.uniform(0.9, 1.1))  # out of step with the watcher's polls
    server.write(statement, id=link)
    committed = time.perf_counter()
    return watch.until_all("repair", designs) - committed


def _one_row_write(server: Rig) -> float:
    return median_run(lambda: server.write(ONE_ROW, value=time.time()), runs=300).seconds


def _bare_import(server: Rig, network: Network) -> float:
    def unwind(statement: str, rows: list[dict[str, Any]]) -> None:
        for first in range(0, len(rows), BATCH):
            server.run(statement, rows=rows[first : first + BATCH])

    names, columns = network.nodes, (network.source, network.target, network.cost)
    nodes = [{"id": id, "terminal": id[0] == "t" or None} for id in names]
    links = [
        {"id": id, "source": names[source], "target": names[target], "cost": int(cost)}
        for id, source, target, cost in zip(network.link_ids, *columns, strict=True)
    ]
    server.run("CREATE INDEX bare FOR (n:Node) ON (n.id)")
    server.run("CALL db.awaitIndexes()")
    return timed(lambda: (unwind(BARE_NODES, nodes), unwind(BARE_LINKS, links))).seconds


def _memory(watch: Watch) -> str:
    return f"{watch.process.memory_info().rss / 2**30:.2f} GiB"
