"""Three editors make 10,000 edits, while a watcher is killed 30 times and Neo4j restarts 3 times.

Two editors use the journal and one plain Cypher. Each has its own links, so the topology that they
must leave is known. A killed process shows no leak, so a second design's watcher lives throughout.
With --all, the watcher that is killed serves ten more designs.

In each round the busiest trunks are drained: by an edit, by plain Cypher and by a short window.
A reader follows the history throughout, and what it has replayed must be the stored design. The
design that is killed has trees, and each of its steps must be hitless.
"""

import argparse
import json
import random
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import islice

from neo4j.exceptions import DriverError, Neo4jError

from benchmarks.cases import FLAGS
from benchmarks.neo4j.rig import BUSIEST_TRUNKS, PATIENCE, Rig, rig
from benchmarks.networks import access, edits
from kdst_stream.adapters.neo4j.changing.editor import Editor
from kdst_stream.api.neo4j import StoredDesign
from kdst_stream.model.design import Update
from kdst_stream.model.edits import AddLink, Edit, RemoveLink, SetCost
from kdst_stream.model.errors import EditError
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.trees import Move
from kdst_stream.service.ports import Unavailable

EDITS, KILLS, RESTARTS_AT = 10_000, 30, (7, 15, 23)
ROUND = -(-EDITS // KILLS)  # edits to each kill
WINDOW = 10  # seconds
OPTIONS = "--lease", 1, "--time-limit", 0.3, "--hold-down", 2
DRAIN = "MATCH ()-[link:LINK {id: $id}]->() SET link.up = 'drained'"
PLAIN = {
    "add_link": """MATCH (a:Node {id: $source}), (b:Node {id: $target})
        MERGE (a)-[link:LINK {id: $id}]->(b) SET link.cost = $cost""",
    "remove_link": "MATCH ()-[link:LINK {id: $id}]->() DELETE link",
    "set_cost": "MATCH ()-[link:LINK {id: $id}]->() SET link.cost = $cost",
}


def by_cypher(server: Rig, mine: list[Edit]) -> None:
    """These statements are safe to repeat."""
    with server.driver.session(database="neo4j") as session:
        for edit in mine:
            persist(lambda e=edit: session.run(PLAIN[e.op], e.model_dump()).consume())


def by_journal(server: Rig, mine: list[Edit]) -> None:
    with server.client() as client:
        editor = persist(lambda: Editor(client, "default"))
        for edit in mine:
            persist(lambda e=edit: editor.apply([e]))


def drain(server: Rig, number: int) -> None:
    """Ends the last round's drains, and makes three more."""
    server.driver.execute_query("MATCH ()-[link:LINK {up: 'drained'}]->() REMOVE link.up")
    trunks = server.driver.execute_query(BUSIEST_TRUNKS, most=3).records
    edited, plain, timed = (trunk["link"] for trunk in trunks)
    server.command_here(
        "edit", json.dumps({"op": "set_link_state", "id": edited, "state": "drained"})
    )
    server.driver.execute_query(DRAIN, id=plain)
    start = datetime.now(UTC) + timedelta(seconds=2)
    times = "--from", start.isoformat(), "--until", (start + timedelta(seconds=WINDOW)).isoformat()
    server.command_here(
        "window", "add", f"w{number}", "--link", timed, *times, "--lead", 1, "--force"
    )


class Mirror:
    """A design as a reader of its history has it."""

    def __init__(self, server: Rig, design: str) -> None:
        password = server.connection.password.get_secret_value()
        self._stored = StoredDesign(design, uri=server.connection.uri, password=password)
        self.links: dict[tuple, Link] = {}
        self.trees: dict[str, dict[str, Move]] = {"red": {}, "blue": {}}
        self.revision, self.causes, self.steps = 0, [], 0

    def catch_up(self) -> None:
        with warnings.catch_warnings(action="error", category=UserWarning):  # of missed updates
            self.replay(self._stored.history(self.revision or None))

    def replay(self, updates: Iterable[Update]) -> None:
        for update in updates:
            if update.reason == "start":
                self.links.clear()
            for link in update.removed:
                del self.links[link.key]
            self.links |= {link.key: link for link in (*update.added, *update.changed)}
            self.make_steps(update)
            self.revision = update.revision
            self.causes.append(update.cause)

    def make_steps(self, update: Update) -> None:
        """Promise 8: no step touches both paths of a terminal, unless a failure had taken one."""
        if update.reason == "start":
            moves = [move for step in update.steps for move in step]
            told = {c: {move.node: move for move in moves if move.colour == c} for c in self.trees}
            assert told == self.trees or not any(self.trees.values()), "a start changed the trees"
            self.trees = told
            return
        struck = dict(update.interrupted)
        for number, step in enumerate(update.steps):
            touched = {(move.colour, move.node) for move in step}
            for terminal in (node for node in self.trees["red"] if node.startswith("t")):
                legs = struck.get(terminal, 2) if number == 0 else 2
                hit = sum(self.is_touched(colour, terminal, touched) for colour in self.trees)
                assert hit < 2 or not legs, f"revision {update.revision} hits {terminal} twice"
            for move in step:
                self.trees[move.colour][move.node] = move
                if move.link is None:
                    del self.trees[move.colour][move.node]
            self.steps += 1

    def is_touched(self, colour: str, node: str, touched: set) -> bool:
        while (colour, node) not in touched and node in self.trees[colour]:
            node = self.trees[colour][node].source
        return (colour, node) in touched

    def check(self) -> None:
        """Call it while no watcher runs."""
        self.catch_up()
        assert set(self.links.values()) == set(self._stored.read().links)


def persist(attempt: Callable):
    deadline, is_undecided = time.monotonic() + PATIENCE, False
    while time.monotonic() < deadline:
        try:
            return attempt()
        except (Unavailable, DriverError, Neo4jError):
            is_undecided = True
            time.sleep(0.2)
        except EditError:
            if is_undecided:  # so the attempt before did commit
                return None
            raise
    raise TimeoutError


def expected_links(network: Network, stream: list[Edit]) -> list[tuple]:
    ends = ([network.nodes[node] for node in column] for column in (network.source, network.target))
    links = {id: row for id, *row in zip(network.link_ids, *ends, network.cost, strict=True)}
    for edit in stream:
        match edit:
            case AddLink():
                links[edit.id] = [edit.source, edit.target, edit.cost]
            case RemoveLink():
                del links[edit.id]
            case SetCost():
                links[edit.id][2] = edit.cost
    return sorted((id, *row) for id, row in links.items())


def rounds(server: Rig, stream: list[Edit], options: tuple, designs: int) -> Iterator[int]:
    """In each, a new watcher takes over and is killed while the editors work."""
    chance = random.Random(1)
    for number, first in enumerate(range(0, len(stream), ROUND)):
        part = stream[first : first + ROUND]
        with server.watch(*options) as victim, ThreadPoolExecutor(3) as pool:
            victim.until_all("start", designs)
            drain(server, number)
            work = [
                pool.submit(editor, server, [e for e in part if int(e.id[1:]) % 3 == share])
                for share, editor in enumerate([by_journal, by_journal, by_cypher])
            ]
            victim.next("repair")
            if number in RESTARTS_AT:
                server.server.stop()
                server.server.start()
                time.sleep(3)
            time.sleep(chance.uniform(0, 0.7))
            assert victim.process.poll() is None, "the watcher died by itself"
            victim.process.kill()
        for future in work:
            future.result()
        yield number


def check(server: Rig, design: str) -> None:
    deadline = time.monotonic() + 60
    while not json.loads(server.command_here("status", "--design", design, "--json"))["current"]:
        assert time.monotonic() < deadline, f"{design} does not converge"
    server.command_here("verify", "--design", design)
    edges = "MATCH (a)-[e:KDST_EDGE {design: $name}]->(b) RETURN e.link, a.id, b.id"
    keys = list(map(tuple, server.driver.execute_query(edges, name=design).records))
    assert len(keys) == len(set(keys))
    print(f"{design}: current and sound, {len(keys):,} edges, no duplicate")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="kill a watcher of many designs")
    parser.add_argument("--kills", type=int, default=KILLS, help="stop after so many")
    parser.add_argument("--trigger", action="store_true", help="with the trigger installed")
    given = parser.parse_args()
    network, names, options = access(100, 3000), ["default"], OPTIONS
    stream, began = list(islice(edits(network), min(EDITS, given.kills * ROUND))), time.monotonic()
    with rig() as server:
        if given.trigger:
            server.command("trigger", "install")
        server.load(network)
        server.command("solve", *FLAGS, "--trees", "--time-limit", 0)
        if given.all:
            names += server.ask_for_feeds(network, count=10, terminals=100)
            # The lasting watcher's design is free for a moment when Neo4j restarts. It sorts last.
            options = "--all", "--max-designs", len(names), *OPTIONS
        with server.watch("--design", "lasting", *OPTIONS[2:]) as lasting:
            lasting.next("start")
            turns = rounds(server, stream, options, len(names))
            mirrors, memory = [Mirror(server, name) for name in (*names, "lasting")], []
            for _ in turns:
                memory.append(lasting.process.memory_info().rss >> 20)
                for mirror in mirrors:
                    persist(mirror.catch_up)
            with server.watch(*options) as last:
                last.until_all("start", len(names))
                time.sleep(WINDOW + 2)  # the last has closed
                for name in *names, "lasting":
                    check(server, name)
        for mirror in *mirrors, Mirror(server, "lasting"):
            mirror.check()
        causes = mirrors[-1].causes
        windows, drains = (sum(word in cause for cause in causes) for word in ("window", "drain"))
        print(f"every history replays; the longest has {len(causes):,} updates, ", end="")
        print(f"{drains} for drains and {windows} for windows")
        print(f"all {mirrors[0].steps:,} steps of the design that was killed are hitless")
        links = "MATCH (a)-[l:LINK]->(b) RETURN l.id, a.id, b.id, l.cost"
        found = sorted(map(tuple, server.driver.execute_query(links).records))
        assert found == expected_links(network, stream)
    print(f"the topology is as the editors left it, after {time.monotonic() - began:.0f} s")
    print("MiB of the lasting watcher, at every fifth kill:", *memory[4::5])


if __name__ == "__main__":
    main()
