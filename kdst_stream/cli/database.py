"""How commands reach Neo4j. The driver is imported late, so that work on files does not pay."""

import logging
import time
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.source import load
from kdst_stream.cli.logs import logging_to_stderr
from kdst_stream.cli.options import ProblemOptions, SearchOptions, terminal_names
from kdst_stream.cli.output import note, warn
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.client import Client
    from kdst_stream.adapters.neo4j.mirror import Goal, Mirror
    from kdst_stream.adapters.neo4j.stored import Header
    from kdst_stream.adapters.neo4j.topology import Topology


def _option(*names: str, help: str, metavar: str, envvar: str | None = None) -> object:
    return Option(*names, help=help, metavar=metavar, envvar=envvar, rich_help_panel="Neo4j")


DesignName = Annotated[
    str, _option(metavar="NAME", envvar="KDST_DESIGN", help="Designs live side by side.")
]


@dataclass(frozen=True)
class DatabaseOptions:
    design: DesignName = "default"
    config: Annotated[
        Path | None,
        _option(metavar="FILE", envvar="KDST_CONFIG", help="The settings below, as TOML."),
    ] = None
    node_label: Annotated[
        str | None, _option(metavar="LABEL", help="By default Node. A|B selects either.")
    ] = None
    link_type: Annotated[
        str | None, _option(metavar="TYPE", help="By default LINK. A|B selects either.")
    ] = None
    properties: Annotated[
        list[str] | None,
        _option(
            "--property",
            metavar="ROLE=NAME",
            help="Name a property, as in cost=km or node_id=code. May be repeated.",
        ),
    ] = None
    where: Annotated[
        list[str] | None, _option(metavar="KEY=VALUE", help="Select nodes, as in region=north.")
    ] = None
    link_where: Annotated[list[str] | None, _option(metavar="KEY=VALUE", help="Select links.")] = (
        None
    )
    undirected: Annotated[
        bool | None,
        Option("--undirected/--directed", help="Whether links can be used both ways."),
    ] = None

    @contextmanager
    def connect(self, inherit: bool = False) -> Iterator["Client"]:
        """With `inherit` and no settings, use those that the design was made with."""
        from kdst_stream.adapters.neo4j.client import Client
        from kdst_stream.adapters.neo4j.local_server import find_connection
        from kdst_stream.adapters.neo4j.settings import environment_settings, merge_settings
        from kdst_stream.adapters.neo4j.stored import read_header

        logging.getLogger("neo4j").setLevel(logging.CRITICAL)  # we report its faults, once each
        if not self.design:
            raise InputError("--design needs a name")
        sources = {str(self.config): self._file(), "environment": environment_settings()}
        mapping = merge_settings(sources | {"options": self._flags()})
        with closing(Client(find_connection(), mapping)) as client:
            if inherit and not mapping.model_fields_set:
                client.use(read_header(client, self.design).mapping)
            yield client

    def _file(self) -> dict[str, Any]:
        if self.config is None:
            return {}
        try:
            return tomllib.loads(as_utf8(load(self.config), None, note).data.decode())
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.config}: not TOML: {error}") from None

    def _flags(self) -> dict[str, Any]:
        flags = {
            "node_label": self.node_label,
            "link_type": self.link_type,
            "properties": _pairs("--property", self.properties),
            "where": _pairs("--where", self.where),
            "link_where": _pairs("--link-where", self.link_where),
            "undirected": self.undirected,
        }
        return {name: value for name, value in flags.items() if value is not None}


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str] | None:
    if bad := [text for text in texts or () if "=" not in text]:
        raise InputError(f"{flag} takes a name, = and a value, not {bad[0]!r}")
    return dict(text.split("=", 1) for text in texts) if texts else None


def find_goal(asked: ProblemOptions, nodes: Network, stored_root: str | None) -> "Goal":
    """The root is the one asked for, else the one that the data marks, else the design's own."""
    from kdst_stream.adapters.neo4j.mirror import Goal

    root = asked.root or nodes.root or stored_root
    if not nodes.nodes:
        raise NotReady("no node is selected: import a network, or see --node-label and --property")
    if root is None:
        raise NotReady("no one node is marked as the root, and --root names none")
    try:
        root = nodes.nodes[nodes.find(root, "root")]
    except InputError as error:
        raise NotReady(str(error)) from None
    return Goal(root, asked.k, terminal_names(asked.terminals, nodes), asked.disjoint)


def solve_in_database(
    database: DatabaseOptions, asked: ProblemOptions, search: SearchOptions, progress: Progress
) -> tuple[Design, dict[str, float]]:
    """Read, solve and write, under the design's lease. Also returns the seconds of each."""
    from kdst_stream.adapters.neo4j.store import Neo4jStore

    def aim(nodes: Network, stored_root: str | None) -> "Goal":
        goal = find_goal(asked, nodes, stored_root)
        Problem.of(nodes, goal.root, goal.k, goal.terminals)  # refuses an unknown terminal
        return goal

    with logging_to_stderr(), database.connect() as client:
        store = Neo4jStore(client, database.design, aim)
        with store.lease.held():
            began = time.perf_counter()
            problem = store.load(resume=False).problem
            seconds = {"read": time.perf_counter() - began}
            if not problem.wants.any():
                warn("there are no terminals; name them with --terminals, or all nodes with '*'")
            from kdst_stream.engine.live import LiveDesign

            live = LiveDesign(problem, search.method, search.seed, progress=progress)
            seconds["solve"] = live.start(search.time_limit).seconds
            design, began = live.design(), time.perf_counter()
            store.replace(design, store.revision + 1)
            return design, seconds | {"write": time.perf_counter() - began}


def read_stored(database: DatabaseOptions) -> tuple[Problem, Design]:
    """The stored design, and its problem on the topology as it is now."""
    from kdst_stream.adapters.neo4j.stored import read_whole_revision
    from kdst_stream.adapters.neo4j.topology import with_coordinates

    with database.connect(inherit=True) as client:
        stored = read_whole_revision(client, database.design)
        mirror = read_mirror(client, stored.header)
        problem, design = mirror.problem(), stored.design()
        if mirror.fingerprint != stored.header.get("fingerprint"):
            warn("the topology has changed since the design was written")
            design = replace(design, lower_bound=None)
        return replace(problem, network=with_coordinates(client, problem.network)), design


def read_topology(database: DatabaseOptions) -> Network:
    from kdst_stream.adapters.neo4j.topology import with_coordinates

    with database.connect(inherit=True) as client:
        return with_coordinates(client, _scan(client).network())


def read_mirror(client: "Client", header: "Header") -> "Mirror":
    from kdst_stream.adapters.neo4j.mirror import Mirror

    return Mirror(_scan(client), header.goal)


def _scan(client: "Client") -> "Topology":
    from kdst_stream.adapters.neo4j.topology import abridged, scan

    topology = scan(client)
    for line in abridged(topology.complaints):
        warn(line)
    return topology
