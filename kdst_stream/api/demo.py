"""Where the demo plays: in Neo4j or in memory. Either is a watcher, with links to cut and mend."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from kdst_stream.api.voice import Voice
from kdst_stream.graph.compiler.process import process
from kdst_stream.model.edits import AddLink, Edit, RemoveLink
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.service.audience import Listener as Listener
from kdst_stream.service.health import Health
from kdst_stream.service.improvement_loop import ImprovementLoop, Policy
from kdst_stream.service.ports import Audience
from kdst_stream.service.watcher import Watcher

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.connection.client import Client

DESIGN = "germany50"
ROOT = "Frankfurt"


def germany50() -> Network:
    """SNDlib's German backbone: undirected links priced in km, and every city a terminal."""
    import topohub

    data = topohub.get("sndlib/germany50")
    cities = {node["id"]: node["name"] for node in data["nodes"]}
    sources, targets = ([cities[e[end]] for e in data["edges"]] for end in ("source", "target"))
    network = Network.from_columns(
        sources,
        targets,
        [round(edge["dist"]) for edge in data["edges"]],
        ids=map("{}-{}".format, sources, targets),
        undirected=True,
        nodes=cities.values(),
        terminals=set(cities.values()) - {ROOT},
        root=ROOT,
    )
    return replace(network, coordinates=np.array([node["pos"] for node in data["nodes"]]))


class Stage(Protocol):
    health: Health

    def step(self) -> float:
        """Let the watcher work. Returns the seconds to wait before the next step."""

    def cut(self, link: str) -> None: ...

    def mend(self, link: AddLink) -> None: ...

    def close(self) -> None: ...


class InMemory:
    def __init__(self, problem: Problem, policy: Policy, audience: Audience) -> None:
        process.begin_compiling()
        self._loop = ImprovementLoop(problem, policy)
        self._policy, self._audience = policy, audience
        self._edits: list[Edit] = []
        self.health = Health()
        audience.open(DESIGN, problem, self._loop.live, self.health)

    def step(self) -> float:
        loop, edits, self._edits = self._loop, self._edits, []
        if self.health.state == "starting":
            time_limit = 0.0 if self._policy.improve else self._policy.time_limit
            self._audience.record(DESIGN, loop.start(time_limit))
        if update := loop.repair(edits) if edits else loop.improve():
            self._audience.record(DESIGN, update, edits)
        self.health.state = "leading"
        self.health.saw_current()
        return 0.05

    def cut(self, link: str) -> None:
        self._edits.append(RemoveLink(id=link))

    def mend(self, link: AddLink) -> None:
        self._edits.append(link)

    def close(self) -> None:
        self._loop.close()


class InNeo4j:
    """The edits are another client's plain Cypher, which the watcher has to notice."""

    def __init__(
        self, client: "Client", problem: Problem, policy: Policy, audience: Audience
    ) -> None:
        from kdst_stream.adapters.neo4j.changing.importer import import_network
        from kdst_stream.adapters.neo4j.designs.request import Request
        from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase

        process.begin_compiling()
        import_network(client, problem.network)
        self._client, self._watchers_client = client, client.another()
        database = Neo4jDatabase(self._watchers_client, Request.of(problem.terms), coordinates=True)
        self._watcher = Watcher(database, policy, audience, DESIGN)
        self.health = self._watcher.health

    def step(self) -> float:
        return self._watcher.step()

    def cut(self, link: str) -> None:
        self._client.run("demo/cut", id=link)

    def mend(self, link: AddLink) -> None:
        self._client.run("demo/mend", **link.model_dump(include={"id", "source", "target", "cost"}))

    def run(self, name: str, **parameters: str) -> tuple[str, list[Any]]:
        """A statement as one would type it, and the records that it returns."""
        from kdst_stream.adapters.neo4j.connection.statements import render

        text = render(name, self._client.mapping)
        for parameter, value in parameters.items():
            text = text.replace(f"${parameter}", repr(value))
        return text, self._client.run(name, **parameters)

    def close(self) -> None:
        with closing(self._watchers_client):
            self._watcher.close()


@contextmanager
def passing_server(voice: Voice) -> Iterator["Client | None"]:
    """A Neo4j that lasts as long as the block, or None if this machine cannot run one."""
    from kdst_stream.adapters.neo4j.connection.client import Client
    from kdst_stream.adapters.neo4j.server.distribution import MissingTool
    from kdst_stream.adapters.neo4j.server.local import LocalServer

    with tempfile.TemporaryDirectory(prefix="kdst-demo-") as folder, ExitStack() as stack:
        server = LocalServer(Path(folder))
        stack.callback(server.stop)
        try:
            with voice.working("starting Neo4j") as progress:
                connection = server.start(port=0, progress=progress)
        except MissingTool as error:
            voice.warn(str(error))
            yield None
            return
        voice.tell(f"Started Neo4j at {connection.uri}")
        try:
            with closing(Client(connection)) as client:
                yield client
        finally:
            stack.close()
            voice.tell("Stopped Neo4j and removed its data")
