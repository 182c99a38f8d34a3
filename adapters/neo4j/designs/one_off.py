"""One-off work on stored designs: solve one, read one, tell how it stands, drop it."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.probe import read_journal
from kdst_stream.adapters.neo4j.designs import saving
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    Damaged,
    design_names,
    prepare,
    require_header,
)
from kdst_stream.adapters.neo4j.designs.lease import Leases, read_lease
from kdst_stream.adapters.neo4j.designs.loading import StillWriting, Stored, read_whole_revision
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import Revision, Writer
from kdst_stream.adapters.neo4j.reading.cells import abridged
from kdst_stream.adapters.neo4j.reading.posing import View
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase
from kdst_stream.adapters.neo4j.watching.shared_graph import refuse_import
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site, gap
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import Importing, NotReady
from kdst_stream.service.upkeep import Policy, solve_once

_PATIENCE = 30.0  # seconds for a lock; unlike a watcher, these commands do not try again
_SHOWN = "name", "root", "k", "disjoint", "status", "revision", "cost", "lower_bound"
_COUNTS = "degraded_count", "exposed_count", "late_count"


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
    with closing(Neo4jDatabase(client, request, patience=_PATIENCE)) as database:
        store = database.store(name)
        if store.acquire(force):
            raise _held(name, read_lease(client, name).holder)
        began = time.perf_counter()
        store.source.rescan()
        problem = store.load().problem
        seconds = {"read": time.perf_counter() - began}
        design, seconds["solve"] = solve_once(problem, policy, progress)
        began = time.perf_counter()
        store.replace(design, store.revision + 1)
        return Solved(problem, design, seconds | {"write": time.perf_counter() - began})


def read_design(
    client: Client,
    name: str,
    warn: Progress,
    risk_groups: str | None = None,
    delay: str | None = None,
) -> tuple[Problem, Design]:
    """The design as it is stored, and its problem on the topology as it is now.

    The network also has the properties `risk_groups` and `delay`, to judge the design by.
    """
    stored = read_whole_revision(client, name)
    terms, design = stored.header.terms, stored.design()
    judged = replace(
        terms, risk_groups=risk_groups or terms.risk_groups, delay=delay or terms.delay
    )
    selection = read_selection(client, [terms, judged], warn)
    view = View(selection, terms)
    problem = view.problem()
    network = selection.with_coordinates(problem.network)
    if judged != terms:
        further = View(selection, judged)
        for each in view, further:
            each.require_readable()  # so both have every link
        columns = {**network.link_columns, **further.problem().network.link_columns}
        network = replace(network, link_columns=columns)
    for fault in abridged(view.faults):
        warn(fault)
    if view.fingerprint != stored.header.get("fingerprint"):
        warn("the topology has changed since the design was written")
        design = replace(design, lower_bound=None)
    root, *other_roots = problem.root_ids  # those that are left
    return replace(problem, network=network), replace(design, root=root, other_roots=other_roots)


def read_network(client: Client, warn: Progress) -> Network:
    selection = read_selection(client, [], warn)
    return selection.with_coordinates(selection.network())


def read_selection(client: Client, terms: Sequence[Terms], warn: Progress) -> Selection:
    refuse_import(read_journal(client), client.mapping)
    selection = Selection(client, terms)
    for complaint in abridged(selection.complaints):
        warn(complaint)
    return selection


def read_view(client: Client, terms: Terms, warn: Progress) -> View:
    view = View(read_selection(client, [terms], warn), terms)
    for fault in abridged(view.faults):
        warn(fault)
    return view


class Standing(NamedTuple):
    facts: dict[str, Any]  # as `status --json` prints them
    why_not_current: str | None
    problem: Problem | None  # on the topology as it is now, if that poses one


def standing(client: Client, name: str, warn: Progress) -> Standing:
    """How a design stands. It reads all of the topology, to tell whether the design is current."""
    try:
        stored = read_whole_revision(client, name, patience=1.0)
    except StillWriting:
        require_header(client, name)
        stored = Stored(client, name)
    header, lease, problem = stored.header, read_lease(client, name), None
    try:
        view = read_view(client, header.terms, warn)
        problem = view.problem()
        why_not = _why_not_current(stored, view.fingerprint, problem)
    except (Damaged, Importing, NotReady) as error:
        why_not = str(error)
    facts = {fact: header.get(fact) for fact in _SHOWN}
    if why_not:  # the bound was proven for another topology
        facts["lower_bound"] = None
    facts |= {
        "gap": gap(header.get("cost", 0), facts["lower_bound"]),
        **{count: header.get(count, 0) for count in _COUNTS},
        "current": why_not is None,
        "holder": lease.holder,
        "epoch": lease.holder and lease.epoch,
        "designs": design_names(client),
        "format": header.get("format"),
    }
    return Standing(facts | _lists(stored), why_not, problem)


def drop_design(client: Client, name: str, force: bool = False) -> int | None:
    """Remove a design and its lease. Returns how many edges it had, or None if there was none."""
    prepare(client, name)
    found = read_lease(client, name)
    watched = found.holder is not None or found.dropped
    with _holding(client, name, force) as leases:
        stored, writer = Stored(client, name), Writer(client, leases, element=str)
        difference = saving.to_design(stored, [], [])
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
        "or take the design from it with --force"
    )


def _why_not_current(stored: Stored, fingerprint: str, problem: Problem) -> str | None:
    header = stored.header
    if header.get("status") == WRITING:
        return "a write is unfinished"
    if header.get("status") not in ("optimal", "feasible"):
        return "it was marked stale, and no watcher has resumed it"
    if fingerprint != header.get("fingerprint") or header.k != header.get("k"):
        return "the topology has changed"
    if any(stored.contradictions()) or not _feeds_all(stored, problem):
        return "its edges are not as they were written; see `kdst-stream verify`"
    return None


def _feeds_all(stored: Stored, problem: Problem) -> bool:
    """Notices the loss of edges that cost nothing, which the sum of the costs cannot."""
    fed = {target for _, _, target in stored.edges}.union(problem.root_ids)
    cut_off = {entry.terminal for entry in stored.listed(Degraded) if not entry.paths}
    terminals = {problem.network.nodes[node] for node in np.flatnonzero(problem.wants).tolist()}
    return fed >= (terminals - cut_off).union(source for _, source, _ in stored.edges)


def _lists(stored: Stored) -> dict[str, Any]:
    try:
        terms = stored.header.terms
    except Damaged:
        terms = None
    return {
        "terms": terms and terms.to_dict(),
        "roots": list(terms.roots) if terms else [],
        "sites": [site.to_dict() for site in stored.listed(Site)],
        "exposed": [entry._asdict() for entry in stored.listed(Exposed)],
        "late": [entry.to_dict() for entry in stored.listed(Late)],
    }
