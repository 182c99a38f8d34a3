"""Solving in Neo4j, and reading a stored design."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import warn
from kdst_stream.cli.printing.logs import logging_to_stderr
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem, find_roots, find_wants
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import NotReady

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.client import Client
    from kdst_stream.adapters.neo4j.mirror import Mirror
    from kdst_stream.adapters.neo4j.stored import Header
    from kdst_stream.adapters.neo4j.topology import Topology


def find_terms(asked: TermsOptions, nodes: Network, stored_root: str | None) -> Terms:
    """The root is the one asked for, else the one that the data marks, else the design's own."""
    if not nodes.nodes:
        raise NotReady("no node is selected: import a network, or see --node-label and --property")
    terms, root = asked.terms(nodes), nodes.root or stored_root
    if not terms.roots and root is None:
        raise NotReady("no one node is marked as the root, and --root names none")
    try:
        roots = find_roots(nodes, terms.roots or [str(root)])
    except InputError as error:
        raise NotReady(str(error)) from None
    return replace(terms, roots=tuple(nodes.nodes[root] for root in roots))


def solve_in_database(
    database: DatabaseOptions, asked: TermsOptions, search: SearchOptions, progress: Progress
) -> tuple[Design, dict[str, float]]:
    """Read, solve and write, under the design's lease. Also returns the seconds of each."""
    from kdst_stream.adapters.neo4j.store import Neo4jStore

    def aim(nodes: Network, stored_root: str | None) -> Terms:
        terms = find_terms(asked, nodes, stored_root)
        find_wants(nodes, terms.terminals)  # refuses an unknown terminal
        return terms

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

    return Mirror(_scan(client), header.terms)


def _scan(client: "Client") -> "Topology":
    from kdst_stream.adapters.neo4j.topology import abridged, scan

    topology = scan(client)
    for line in abridged(topology.complaints):
        warn(line)
    return topology
