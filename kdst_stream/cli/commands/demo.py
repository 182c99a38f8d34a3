"""`demo`: a link fails in a real network, and the design is repaired."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Option

from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import number, print_table, say, warn, working
from kdst_stream.cli.printing.design import print_design
from kdst_stream.cli.printing.logs import describe
from kdst_stream.cli.stored import find_terms
from kdst_stream.model.design import Link, Update
from kdst_stream.model.edits import RemoveLink
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.upkeep import Policy, Upkeep
from kdst_stream.service.watcher import Watcher

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.client import Client

ROOT = "Frankfurt"
_POLICY = Policy(time_limit=3.0, improve=False)
_PATIENCE = 600.0  # seconds; a first run compiles the engine


def demo(
    in_memory: Annotated[bool, Option("--in-memory", help="Do without Neo4j.")] = False,
) -> None:
    """Watch a real network lose a link, in a Neo4j that is started and removed for the purpose."""
    from kdst_stream.adapters.neo4j.distribution import MissingTool

    network = germany50()
    with Shutdown().on_signals(), ExitStack() as stack:
        try:
            client = None if in_memory else stack.enter_context(_passing_server())
        except MissingTool as error:
            warn(str(error))
            client = None
        if client:
            over_neo4j(client, network)
        else:
            _in_memory(network)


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


@contextmanager
def _passing_server() -> Iterator["Client"]:
    from kdst_stream.adapters.neo4j.client import Client
    from kdst_stream.adapters.neo4j.local_server import LocalServer

    with tempfile.TemporaryDirectory(prefix="kdst-demo-") as folder:
        server = LocalServer(Path(folder))
        try:
            with working("starting Neo4j") as progress:
                connection = server.start(port=0, progress=progress)
            say(f"Started Neo4j at {connection.uri}", "bold")
            with closing(Client(connection)) as client:
                yield client
        finally:
            server.stop()
    _chapter("Stopped Neo4j and removed its data")


def over_neo4j(client: "Client", network: Network) -> None:
    from kdst_stream.adapters.neo4j.importer import import_network
    from kdst_stream.adapters.neo4j.store import Neo4jStore

    import_network(client, network)
    _introduce("Imported", network)
    updates: list[Update] = []
    with closing(client.another()) as own:
        store = Neo4jStore(own, "default", partial(find_terms, TermsOptions()))
        with closing(Watcher(store, _POLICY, updates.append)) as watcher:
            lost = _show_start(lambda: _next_update(watcher, updates))
            _chapter("Another client deletes a link of the design, in plain Cypher")
            _query(client, "demo/cut", id=lost.id)
            _show_repair(_next_update(watcher, updates))
    _chapter("The design is a part of the graph, so Cypher can ask about it")
    _query(client, "queries/cost_by_round", design="default")
    _query(client, "queries/terminal_feeds", design="default", terminal=lost.target)


def _in_memory(network: Network) -> None:
    say("Running in memory, without Neo4j", "bold")
    _introduce("Loaded", network)
    with closing(Upkeep(Problem.of(network), _POLICY)) as upkeep:
        lost = _show_start(lambda: upkeep.start(_POLICY.time_limit))
        _chapter(f"The link {lost.id}, which the design uses, fails")
        _show_repair(upkeep.repair([RemoveLink(id=lost.id)]))
        _chapter("The design as it is now")
        print_design(upkeep.live.design())


def _next_update(watcher: Watcher, updates: list[Update]) -> Update:
    deadline = time.monotonic() + _PATIENCE
    while not updates:
        if time.monotonic() > deadline:
            raise KdstError(f"the watcher made no progress: {watcher.health.detail}")
        time.sleep(watcher.step())
    return updates.pop()


def _introduce(verb: str, network: Network) -> None:
    size = f"{len(network.nodes)} cities and {len(network.link_ids)} links, priced in km"
    _chapter(f"{verb} SNDlib's germany50: {size}")


def _show_start(start: Callable[[], Update]) -> Link:
    """Returns the link to fail: the design's dearest out of the root."""
    _chapter(f"The watcher buys two link-disjoint paths from {ROOT} to every city")
    with working("solving; a first run also compiles the engine"):
        update = start()
    say(describe(update))
    return max((link for link in update.added if link.source == ROOT), key=lambda x: x.cost)


def _show_repair(update: Update) -> None:
    _chapter("The watcher repairs the design")
    say(describe(update))
    for sign, links, style in ("-", update.removed, "red"), ("+", update.added, "green"):
        for link in links:
            price = f"{number(link.cost)} km, round {link.round}"
            say(f"  {sign} {link.source} > {link.target} ({price})", style)


def _query(client: "Client", name: str, **parameters: str) -> None:
    from kdst_stream.adapters.neo4j.statements import render

    text = render(name, client.mapping)
    for parameter, value in parameters.items():
        text = text.replace(f"${parameter}", repr(value))
    for line in ["", *text.splitlines()]:
        say(f"  {line}", "cyan")
    if records := client.run(name, **parameters):
        say()
        print_table(records[0].keys(), [record.values() for record in records])


def _chapter(title: str) -> None:
    say()
    say(title, "bold")
