"""A throwaway server, and the command line pointed at it."""

import io
import json
import os
import queue
import random
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import (
    AbstractContextManager,
    closing,
    contextmanager,
    redirect_stderr,
    redirect_stdout,
)
from pathlib import Path
from typing import Any
from unittest import mock

import neo4j
import psutil

from benchmarks.cases import COMMAND, FLAGS, PLAIN
from benchmarks.networks import write_csv
from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import prepare, stored_terms
from kdst_stream.adapters.neo4j.server.local import LocalServer
from kdst_stream.cli.app import main
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms

PATIENCE = 180  # seconds for any one thing
BUSIEST_TRUNKS = """MATCH (:Node)-[edge:KDST_EDGE]->(hub:Node WHERE hub.terminal IS NULL)
RETURN edge.link AS link, count(*) AS designs ORDER BY designs DESC, link LIMIT $most"""


class Watch:
    """`kdst-stream watch` as a process. It prints each update just after committing it."""

    def __init__(self, environment: dict[str, str], log: Path, *options: object) -> None:
        terms = () if "--all" in options else FLAGS
        command = [COMMAND, "watch", *terms, "--json", *map(str, options)]
        with log.open("a") as err:
            self.process = psutil.Popen(
                command, env=environment, stdout=subprocess.PIPE, stderr=err
            )
        self._log = log
        self._lines: queue.Queue[tuple[float, bytes]] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def next(self, reason: str) -> tuple[float, dict[str, Any]]:
        """The next update of this kind, and when it came."""
        while True:
            arrived, line = self._lines.get(timeout=PATIENCE)
            assert line, f"the watcher ended:\n{self._log.read_text()[-2000:]}"
            if (update := json.loads(line))["reason"] == reason:
                return arrived, update

    def until_all(self, reason: str, count: int) -> float:
        """When the last of so many designs had an update of this kind."""
        designs = set()
        while len(designs) < count:
            arrived, update = self.next(reason)
            designs.add(update["design"])
        return arrived

    def close(self) -> None:
        if self.process.poll() is None:
            self.process.terminate()
        self.process.wait(PATIENCE)

    def _read(self) -> None:
        for line in self.process.stdout:
            self._lines.put((time.perf_counter(), line))
        self._lines.put((0, b""))


class Rig:
    def __init__(self, folder: Path, server: LocalServer) -> None:
        self.folder, self.server, self.connection = folder, server, server.connection()
        password = self.connection.password.get_secret_value()
        others = {k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "KDST_"))}
        self._environment = others | {"NEO4J_URI": self.connection.uri, "NEO4J_PASSWORD": password}
        self.driver = neo4j.GraphDatabase.driver(
            self.connection.uri, auth=("neo4j", password), notifications_min_severity="OFF"
        )
        self.session = self.driver.session(database="neo4j")

    def command(self, *arguments: object) -> Any:
        command = [COMMAND, *map(str, arguments), "--json"]
        done = subprocess.run(command, env=self._environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)

    def as_the_database(self) -> AbstractContextManager[object]:
        """For this process, and for those that it starts."""
        return mock.patch.dict(os.environ, self._environment, clear=True)

    def command_here(self, *arguments: object) -> str:
        """In this process, which spares its start. The command must succeed. Returns stdout."""
        with (
            self.as_the_database(),
            redirect_stdout(io.StringIO()) as out,
            redirect_stderr(io.StringIO()) as err,
        ):
            try:
                main([str(argument) for argument in arguments])
            except SystemExit as end:
                assert end.code == 0, out.getvalue() + err.getvalue()  # noqa: PT017
        return out.getvalue()

    def watch(self, *options: object) -> closing[Watch]:
        return closing(Watch(self._environment, self.folder / "watch.log", *options))

    def client(self) -> closing[Client]:
        return closing(Client(self.connection))

    def run(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return list(self.session.run(statement, parameters))

    def write(self, statement: str, /, **parameters: Any) -> None:
        """One write transaction, as the driver's manual has it."""
        self.session.execute_write(lambda tx: tx.run(statement, parameters).consume())

    def save(self, network: Network) -> Path:
        write_csv(network, self.folder / "network.csv")
        return self.folder / "network.csv"

    def load(self, network: Network) -> None:
        self.command("import", self.save(network), "--directed")
        self.run("CALL db.awaitIndexes()")

    def ask_for_feeds(self, network: Network, count: int, terminals: int) -> list[str]:
        """Store the terms of designs, each with a root of its own, for `watch --all` to make.

        It makes them all from one scan, where a `solve` of each would scan for each.
        """
        chance, names = random.Random(1), [f"feed{number:03}" for number in range(count)]
        hubs, sinks = ([node for node in network.nodes if node[0] == kind] for kind in "ht")
        with self.client() as client:
            prepare(client, names[0])
        for name in names:
            root, receivers = chance.choice(hubs), chance.sample(sinks, terminals)
            terms = Terms.of(root, terminals=receivers, **PLAIN)
            header = stored_terms(terms, GraphMapping(mirrors="keep"))
            header |= {"name": name, "k": terms.k}
            self.run("CREATE (design:KdstDesign) SET design = $header", header=header)
        return names

    def clear(self) -> None:
        self.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS")
        self.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 20000 ROWS")
        for (name,) in self.run("SHOW RANGE INDEXES YIELD name WHERE NOT name STARTS WITH 'kdst'"):
            self.run(f"DROP INDEX {name}")

    def close(self) -> None:
        self.session.close()
        self.driver.close()


@contextmanager
def rig() -> Iterator[Rig]:
    with tempfile.TemporaryDirectory() as folder:
        server = LocalServer(Path(folder, "neo4j"))
        try:
            server.start(port=0, heap_mib=2048)
            with closing(Rig(Path(folder), server)) as ready:
                yield ready
        finally:
            server.stop()
