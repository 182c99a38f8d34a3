"""How stored designs stand. It takes a reading of the topology to tell whether one is current."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    Damaged,
    Header,
    in_known_format,
    read_headers,
    require_header,
)
from kdst_stream.adapters.neo4j.designs.lease import read_lease
from kdst_stream.adapters.neo4j.designs.loading import (
    COUNTS,
    StillWriting,
    Stored,
    read_whole_revision,
)
from kdst_stream.adapters.neo4j.designs.one_off import read_selection
from kdst_stream.adapters.neo4j.reading.cells import abridged
from kdst_stream.adapters.neo4j.reading.posing import View
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.adapters.neo4j.watching.shared_graph import losses
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Degraded, Exposed, Late, Site, gap
from kdst_stream.model.errors import KdstError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Conflict
from kdst_stream.service.health import Losses
from kdst_stream.service.ports import Importing, NotReady

_SHOWN = "name", "root", "k", "disjoint", "status", "revision", "cost", "lower_bound", "format"


class Standing(NamedTuple):
    facts: dict[str, Any]  # as `status --json` prints them
    problem: Problem | None  # on the topology as it is now, if that poses one


def standing(client: Client, name: str, warn: Progress) -> Standing:
    stored = _read(client, name)
    reading = _selection(client, [stored.header], warn)
    return _standing(client, stored, reading, warn, lean=False)


def standings(client: Client, warn: Progress) -> Iterator[dict[str, Any]]:
    """The facts of every design, under its own settings. Those with the same share one reading."""
    groups: dict[str, list[Header]] = {}
    for header in read_headers(client):
        try:
            groups.setdefault(in_known_format(header).mapping.model_dump_json(), []).append(header)
        except KdstError as error:
            yield _facts(client, header, str(error), Losses())
    for headers in groups.values():
        own = client.using(headers[0].mapping)
        reading = _selection(own, headers, warn)
        for header in headers:
            yield _standing(own, _read(own, header["name"]), reading, warn, lean=True).facts


def view_of(selection: Selection, terms: Terms, warn: Progress, lean: bool = False) -> View:
    view = View(selection, terms, lean)
    for fault in abridged(view.faults):
        warn(fault)
    return view


def _read(client: Client, name: str) -> Stored:
    try:
        return read_whole_revision(client, name, patience=1.0)
    except StillWriting:
        require_header(client, name)
        return Stored(client, name)


def _selection(client: Client, headers: Sequence[Header], warn: Progress) -> Selection | str:
    """Or else why the topology cannot be read."""
    try:
        return read_selection(client, [terms for h in headers if (terms := _terms(h))], warn)
    except Importing as error:
        return str(error)


def _standing(
    client: Client, stored: Stored, reading: Selection | str, warn: Progress, lean: bool
) -> Standing:
    header, problem, lost = stored.header, None, Losses()
    try:
        terms = header.terms
        if isinstance(reading, str):
            raise Importing(reading)
        if not reading.covers(terms):
            raise Importing("its terms were replaced just now")
        try:
            view = view_of(reading, terms, warn, lean)
        except NotReady:
            lost = losses(reading, terms, None)
            raise
        problem, lost = view.problem(), losses(reading, terms, view)
        why_not = _why_not_current(stored, view, problem)
    except (Damaged, Importing, NotReady) as error:
        why_not = str(error)
    return Standing(_facts(client, header, why_not, lost) | _lists(stored), problem)


def _facts(client: Client, header: Header, why_not: str | None, lost: Losses) -> dict[str, Any]:
    facts = {fact: header.get(fact) for fact in _SHOWN}
    facts |= {count: header.get(count, 0) for count in COUNTS.values()}
    if why_not:  # the bound was proven for another topology
        facts["lower_bound"] = None
    if lost.cut_off is not None:
        facts["degraded_count"] = lost.cut_off
    lease = read_lease(client, header["name"])
    return facts | {
        "gap": gap(header.get("cost", 0), facts["lower_bound"]),
        "current": why_not is None,
        "why_not_current": why_not,
        "lost_roots": list(lost.roots),
        "links_left_out": lost.links,
        "drained_in_use": header.drained_in_use,
        "holder": lease.holder,
        "epoch": lease.holder and lease.epoch,
    }


def _why_not_current(stored: Stored, view: View, problem: Problem) -> str | None:
    header = stored.header
    if header.get("status") == WRITING:
        return "a write is unfinished"
    if header.get("status") not in ("optimal", "feasible"):
        return "it was marked stale, and no watcher has resumed it"
    if absent := view.absent:
        return absent[0]
    if view.fingerprint != header.get("fingerprint") or header.k != header.get("k"):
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


def _terms(header: Header) -> Terms | None:
    with suppress(Damaged):
        return header.terms
    return None


def _lists(stored: Stored) -> dict[str, Any]:
    terms = _terms(stored.header)
    return {
        "terms": terms and terms.to_dict(),
        "roots": list(terms.roots) if terms else [],
        "sites": [site.to_dict() for site in stored.listed(Site)],
        "exposed": [entry._asdict() for entry in stored.listed(Exposed)],
        "late": [entry.to_dict() for entry in stored.listed(Late)],
        "conflicts": [entry.to_dict() for entry in stored.listed(Conflict)],
    }
