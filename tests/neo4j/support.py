"""The database as another client sees it, and watchers to set on it."""

import json
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path

import neo4j

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import Connection, GraphMapping
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
from kdst_stream.adapters.web.metrics import Metrics
from kdst_stream.api.keywords import named_in
from kdst_stream.cli.options.shared import TermFlags
from kdst_stream.model.design import Degraded, Design
from kdst_stream.model.links import Link
from kdst_stream.service.audience import Audiences, Listener
from kdst_stream.service.health import Health
from kdst_stream.service.improvement_loop import Policy
from kdst_stream.service.watcher import Watcher
from tests.cli.support import run
from tests.oracle import Model

COMMAND = str(Path(sys.executable).with_name("kdst-stream"))

# The links are e0 to e7. Two paths to t and u cost 8, by a and b; c is the dear way round.
KITE = "r>a:1 r>b:1 a>t:1 b>t:1 a>u:2 b>u:2 r>c:5 c>t:5"


def until(condition, seconds=120):
    """Wait for a condition. The limit is generous, since it only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


def edit(op, design="default", **fields):
    result = run("edit", json.dumps({"op": op, **fields}), "--design", design)
    assert result.code == 0, result.err


def lines_of_history(*flags):
    result = run("history", "--json", *flags)
    assert result.code == 0, result.err
    return list(map(json.loads, result.out.splitlines()))


@contextmanager
def holding(graph, pattern):
    """Another client's open transaction, which has locked what the pattern matches."""
    with graph.driver.session(database="neo4j") as session, session.begin_transaction() as other:
        other.run(f"MATCH {pattern} SET n.seen = true").consume()
        yield
        other.rollback()


class Graph:
    def __init__(self, server):
        self.driver = neo4j.GraphDatabase.driver(
            server.uri, auth=("neo4j", server.password), notifications_min_severity="OFF"
        )

    def run(self, statement, /, **parameters):
        records = self.driver.execute_query(statement, parameters, database_="neo4j").records
        return [tuple(record) for record in records]

    def load(self, text=KITE, terminals="t u"):
        model = Model.parse(text, terminals)
        self.run(
            "UNWIND $nodes AS id CREATE (:Node {id: id, terminal: id IN $terminals})",
            nodes=sorted(model.nodes),
            terminals=list(model.terminals),
        )
        self.run(
            """UNWIND $links AS row MATCH (a:Node {id: row[1]}), (b:Node {id: row[2]})
            CREATE (a)-[:LINK {id: row[0], cost: row[3]}]->(b)""",
            links=[[id, *link] for id, link in model.links.items()],
        )

    def header(self, name="default"):
        found = self.run("MATCH (d:KdstDesign {name: $name}) RETURN properties(d)", name=name)
        return found[0][0] if found else {}

    def links(self, name="default"):
        rows = self.run(
            """MATCH (a)-[e:KDST_EDGE {design: $name}]->(b)
            RETURN e.link, toString(a.id), toString(b.id), e.cost, e.round ORDER BY e.link""",
            name=name,
        )
        return [Link(*row) for row in rows]

    def used(self, name="default"):
        return " ".join(link.id for link in self.links(name))

    def edges(self):
        """With their identities, to tell an edge that was left alone from one written again."""
        return set(self.run("MATCH ()-[e:KDST_EDGE]->() RETURN elementId(e), e.link, e.revision"))

    def topology(self):
        nodes = self.run("MATCH (n:Node) RETURN properties(n) ORDER BY n.id")
        return nodes, self.run("MATCH (a)-[l:LINK]->(b) RETURN a.id, b.id, l{.*} ORDER BY l.id")

    def assert_sound(self, name="default"):
        """The stored design against independent max-flow, on the topology as it is now."""
        header, (nodes, links) = self.header(name), self.topology()
        model = Model(
            {x["id"]: (a, b, x["cost"], False) for a, b, x in links if x.get("up", True)},
            {node["id"]: node.get("k") for (node,) in nodes if node.get("terminal")},
            header["k"],
        )
        degraded = self.run(
            "MATCH (d:KdstDegraded {design: $name}) RETURN d.terminal, d.wanted, d.paths", name=name
        )
        assert header["status"] in ("optimal", "feasible")
        assert header["degraded_count"] == len(degraded)
        entries = [Degraded(*row) for row in degraded]
        model.assert_sound(
            Design(["r"], model.k, "link", header["cost"], None, self.links(name), entries)
        )

    def assert_replays(self):
        """The history, applied line by line, against the stored edges and their colours."""
        key_of, header = itemgetter("id", "source", "target"), self.header()
        for line in lines_of_history():
            if line["reason"] == "start":
                links, feeds = {}, {}
            for link in line["removed"]:
                del links[key_of(link)]
            links |= {key_of(link): link for link in line["added"] + line["changed"]}
            for move in (move for step in line["steps"] for move in step):
                feeds[move["colour"], move["node"]] = move["link"], move["from"], move["node"]
        replayed = {
            key: [link["cost"], link["round"], "existing" in link]
            + [feeds.get((colour, link["target"])) == key for colour in ("red", "blue")]
            for key, link in links.items()
        }
        stored = self.run(
            """MATCH (a)-[e:KDST_EDGE {design: 'default'}]->(b) RETURN e.link, a.id, b.id,
            [e.cost, e.round] + [x IN [e.existing, e.red, e.blue] | coalesce(x, false)]"""
        )
        assert replayed == {(id, a, b): facts for id, a, b, facts in stored}
        assert (line["revision"], line["cost"]) == (header["revision"], header["cost"])

    def close(self):
        self.driver.close()


class Stepped:
    """A watcher in this process, which does nothing between the test's calls.

    It is given the root r and the terms `asked`. With `root=None` it may be given no terms at all,
    and with `design=None` it serves all designs.
    """

    def __init__(
        self, design="default", uri=None, mapping=None, policy=None, store=None, most=1000, **asked
    ):
        connection = Connection(uri=uri) if uri else Connection()
        settings = GraphMapping(**mapping) if mapping else None
        terms = TermFlags(roots=asked.pop("root", "r"), **asked).asked
        request = Request((lambda nodes: named_in(nodes, terms)) if terms else None, settings)
        self.client = Client(connection, settings)
        self.database = Neo4jDatabase(self.client, request if design else None, **store or {})
        self.updates, self.health = [], Health()
        self.skipped = 0.0  # seconds by which its timers run ahead
        self.metrics = Metrics(self.health, by_design=design is None)
        self.heard = []  # with the updates that changed nothing, and so got no revision
        listener = Listener(lambda update: (self.updates.append(update), self.heard.append(update)))
        listener.note = lambda name, update, edits: self.heard.append(update)
        self.watcher = Watcher(
            self.database,
            policy or Policy(time_limit=0, improve=False),
            Audiences([listener, self.metrics]),
            design,
            most,
            health=self.health,
            clock=lambda: time.monotonic() + self.skipped,
        )

    def samples(self):
        """The metrics, by their names with their labels."""
        lines = self.metrics.answer("/metrics", {}).body.decode().splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if line.startswith("kdst_"))
        return {name: float(value) for name, value in pairs}

    def until(self, condition):
        """Its first pauses are skipped, such as those before a retry or a look at a lease."""
        skips = iter([0, 0, 0.5, 0.5, 1])

        def stepped():
            self.skipped += next(skips, 0)
            self.watcher.step()
            return condition()

        until(stepped)
        return self

    def next(self):
        count = len(self.heard)
        self.until(lambda: len(self.heard) > count)
        return self.heard[-1]

    def started(self):
        self.next()
        return self.idle()

    def idle(self, steps=5):
        for _ in range(steps):
            self.watcher.step()
        return self

    def close(self):
        self.watcher.close()
        self.client.close()


class WatchProcess:
    """It is given the root r, unless it is to serve --all."""

    def __init__(self, folder, *arguments):
        root = () if "--all" in arguments else ("--root", "r")
        self._out, self._err = (folder / f"{uuid.uuid4()}.{end}" for end in ("out", "err"))
        command = [COMMAND, "watch", *root, "--json", *map(str, arguments)]
        with self._out.open("w") as out, self._err.open("w") as err:
            # In our process group, a paused one would get SIGHUP when the shell above us ends.
            self.popen = subprocess.Popen(command, stdout=out, stderr=err, start_new_session=True)

    @property
    def updates(self):
        return [json.loads(line) for line in self._out.read_text().split("\n")[:-1]]

    @property
    def log(self):
        return self._err.read_text()

    def until(self, condition):
        def alive_and_met():
            assert self.popen.poll() is None, (self.popen.returncode, self.log)
            return condition()

        return until(alive_and_met)

    def close(self):
        self.popen.kill()
        self.popen.wait()
