"""One-off work on stored designs: solve one, read one, drop one."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import NamedTuple

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.probe import read_journal
from kdst_stream.adapters.neo4j.connection.silence import LONGEST
from kdst_stream.adapters.neo4j.designs.difference import to_design
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    prepare,
)
from kdst_stream.adapters.neo4j.designs.lease import Leases, read_lease
from kdst_stream.adapters.neo4j.designs.loading import Stored, read_whole_revision
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import Revision, Writer
from kdst_stream.adapters.neo4j.designs.traits import Palette
from kdst_stream.adapters.neo4j.reading.posing import View
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
from kdst_stream.adapters.neo4j.watching.shared_graph import refuse_import
from kdst_stream.ingest.ambiguities import refuse
from kdst_stream.ingest.posing import has_undirected, ignored_terms, unheeded
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.design import Design
from kdst_stream.model.errors import KdstError
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.upkeep import Policy, solve_once

_PATIENCE = 30.0  # seconds for a lock; unlike a watcher, these commands do not try again


class Solved(NamedTuple):
    problem: Problem
    design: Design
    seconds: dict[str, float]  # to read, to solve and to write


def solve_design(
    client: Client,
    name: str,
    request: Request,
    policy: Policy,
    progress: Progress = silent,
    force: bool = False,
) -> Solved:
    """Read, solve and write, under the design's lease."""
    request = replace(request, resume=False)
    with closing(Neo4jDatabase(client, request, patience=_PATIENCE, silence=LONGEST)) as database:
        store = database.store(name)
        if store.acquire(force):
            raise _held(name, read_lease(client, name).holder)
        began = time.perf_counter()
        store.source.rescan()
        problem = store.load().problem
        seconds = {"read": time.perf_counter() - began}
        design, seconds["solve"] = solve_once(problem, policy, progress)
        began = time.perf_counter()
        store.replace(design)
        return Solved(problem, design, seconds | {"write": time.perf_counter() - began})


def read_design(
    client: Client,
    name: str,
    warn: Progress,
    risk_groups: str | None = None,
    delay: str | None = None,
    properties: Sequence[str] = (),
) -> tuple[Problem, Design]:
    """The design as it is stored, and its problem on the topology as it is now.

    The network also has the properties `risk_groups` and `delay`, to judge the design by, and any
    further `properties`.
    """
    stored = read_whole_revision(client, name)
    terms, design = stored.header.terms, stored.design()
    named = {"risk_groups": risk_groups, "delay": delay}
    named = {term: name for term, name in named.items() if name}
    judged = Terms.of(**terms.to_dict() | named | {"given": terms.given.union(named)})
    selection = read_selection(client, [terms, judged], properties)
    view = View(selection, terms, used=design.links)
    refuse([*view.complaints, *selection.twin_ambiguities(design.links)])
    problem = view.problem()
    network = selection.with_coordinates(problem.network)
    if judged != terms:
        further = View(selection, judged, used=design.links)
        further.require_readable()  # so both have every link
        wider = further.problem().network
        network = replace(
            network,
            link_columns={**network.link_columns, **wider.link_columns},
            node_columns={**network.node_columns, **wider.node_columns},
        )
    network = selection.with_properties(network, properties)
    for complaint in view.complaints:
        warn(complaint.text)
    if flags := unheeded(judged, selection.spare, has_undirected(network)):
        warn(ignored_terms(flags))
    problem, design = replace(problem, network=network), replace(design, roots=problem.root_ids)
    if view.fingerprint == stored.header.get("fingerprint"):
        return problem, vouched(problem, design)
    warn("the topology has changed since the design was written")
    return problem, replace(design, lower_bound=None)


def read_selection(
    client: Client, terms: Sequence[Terms], properties: Sequence[str] = ()
) -> Selection:
    refuse_import(read_journal(client), client.mapping)
    return Selection(client, terms, properties=properties)


def drop_design(client: Client, name: str, force: bool = False) -> int | None:
    """Remove a design and its lease. Returns how many edges it had, or None if there was none."""
    prepare(client, name)
    found = read_lease(client, name)
    watched = found.holder is not None or found.dropped
    with _holding(client, name, force) as leases:
        stored, writer = Stored(client, name), Writer(client, leases, str, Portion(BATCH))
        difference = to_design(stored, [], [], Palette(Terms()))
        writing = {"status": WRITING, "revision": stored.header.revision}
        if difference.rows:
            writer.write([Revision(stored, difference, writing)])
        leases.write(client, "solution/remove", [name], design=name)
        leases.release([name], "mark_dropped" if watched else "delete")
    return len(difference.remove) if stored.header or difference.rows else None


@contextmanager
def _holding(client: Client, name: str, force: bool) -> Iterator[Leases]:
    with closing(Leases(client, _PATIENCE)) as leases:
        if holder := leases.acquire(name, force):
            raise _held(name, holder)
        yield leases


def _held(name: str, holder: str | None) -> KdstError:
    return KdstError(
        f"the design {name!r} is held by {holder or 'another process'}; stop that watcher first, "
        f"or take the design from it with {option('force', True)}"
    )
