"""How stored designs stand. It takes a reading of the topology to tell whether one is current.

A design is current if its fingerprint is that of the topology now, and its edges and marks agree
with its own node. That needs no solver, and proves no path: `verify` does that.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.designs.feeds import load_on, read_holdings
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    Damaged,
    Header,
    in_known_format,
    read_headers,
)
from kdst_stream.adapters.neo4j.designs.lease import read_lease
from kdst_stream.adapters.neo4j.designs.loading import (
    StoredRevision,
    read_latest_revision,
)
from kdst_stream.adapters.neo4j.designs.one_off import read_selection
from kdst_stream.adapters.neo4j.reading.posing import DesignView, losses
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.ingest.ambiguities import abridged, ambiguities
from kdst_stream.ingest.posing import has_undirected, unheeded
from kdst_stream.model.design import DEGRADED, SHORTFALLS, Degraded, Site, gap
from kdst_stream.model.encoding import to_json
from kdst_stream.model.errors import KdstError
from kdst_stream.model.feeds import Holding, Load
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.service.health import Losses
from kdst_stream.service.ports import Importing, NotReady

_SHOWN = "name", "root", "k", "disjoint", "status", "revision", "cost", "lower_bound", "format"


class DesignStatus(NamedTuple):
    facts: dict[str, Any]  # as `status --json` prints them
    problem: Problem | None  # on the topology as it is now, if that poses one


def design_status(client: Client, name: str) -> DesignStatus:
    stored = read_latest_revision(client, name)
    reading = _selection(client, [stored.header])
    return _status(client, stored, reading, cache(partial(read_holdings, client)), lean=False)


def statuses(client: Client) -> Iterator[dict[str, Any]]:
    """The facts of every design, under its own settings. Those with the same share one reading."""
    groups: dict[str, list[Header]] = {}
    for header in read_headers(client):
        try:
            groups.setdefault(in_known_format(header).mapping.model_dump_json(), []).append(header)
        except KdstError as error:
            yield _facts(client, header, str(error), Losses())
    holdings = cache(partial(read_holdings, client))
    for headers in groups.values():
        own = client.using(headers[0].mapping)
        reading = _selection(own, headers)
        for header in headers:
            yield _status(
                own, read_latest_revision(own, header["name"]), reading, holdings, lean=True
            ).facts


def _selection(client: Client, headers: Sequence[Header]) -> Selection | str:
    """Or else why the topology cannot be read."""
    try:
        return read_selection(client, [terms for h in headers if (terms := h.readable_terms)])
    except Importing as error:
        return str(error)


def _status(
    client: Client,
    stored: StoredRevision,
    reading: Selection | str,
    holdings: Callable[[], Mapping[str, Holding]],
    lean: bool,
) -> DesignStatus:
    header, problem, lost = stored.header, None, Losses()
    ambiguous: list[Ambiguity] = []
    ignored: list[str] = []
    overloaded: list[Load] = []
    try:
        terms = header.terms
        if isinstance(reading, str):
            raise Importing(reading)
        if not reading.covers(terms):
            raise Importing("its terms were replaced just now")
        try:
            view = DesignView(reading, terms, lean, stored.links())
        except NotReady:
            lost, ambiguous = losses(reading, terms, None), reading.complaints
            raise
        problem, lost = view.problem(), losses(reading, terms, view)
        why_not = _why_not_current(stored, view, problem)
        if terms.rate:
            load = load_on(problem, holdings())
            overloaded = [row for row in load if row.is_over and stored.name in row.feeds]
        ambiguous = [*view.ambiguities, *ambiguities(problem)]
        ignored = unheeded(terms, reading.spare, has_undirected(problem.network))
        if reading.mapping.literal:  # then what is not read as a state is no more than a warning
            ignored += [
                option("properties", {"up": x.column}) for x in ambiguous if x.values and x.harmless
            ]
    except (Damaged, Importing, NotReady) as error:
        why_not = str(error)
    texts = list(dict.fromkeys(ambiguity.text for ambiguity in ambiguous if not ambiguity.harmless))
    of_data = {
        "ambiguous": abridged(texts),
        "ignored_terms": ignored,
        "overloaded": to_json(overloaded),
    }
    return DesignStatus(_facts(client, header, why_not, lost) | of_data | _lists(stored), problem)


def _facts(client: Client, header: Header, why_not: str | None, lost: Losses) -> dict[str, Any]:
    facts = {fact: header.get(fact) for fact in _SHOWN}
    facts |= {kind.total: header.get(kind.total, 0) for kind in SHORTFALLS}
    if why_not:  # the bound was proven for another topology
        facts["lower_bound"] = None
    if lost.cut_off is not None:
        facts[DEGRADED.total] = lost.cut_off
    lease = read_lease(client, header["name"])
    return facts | {
        "gap": gap(header.get("cost", 0), facts["lower_bound"]),
        "current": why_not is None,
        "why_not_current": why_not,
        "lost_roots": list(lost.roots),
        "links_left_out": lost.links,
        "ambiguous": [],
        "ignored_terms": [],
        "overloaded": [],
        "drained_in_use": header.drained_in_use,
        "installed": header.acked >= header.awaited if "awaited" in header else None,
        "acked": list(header.acked) if "acked" in header else None,
        "holder": lease.holder,
        "epoch": lease.holder and lease.epoch,
    }


def _why_not_current(stored: StoredRevision, view: DesignView, problem: Problem) -> str | None:
    header = stored.header
    if header.get("status") == WRITING:
        return "a write is unfinished"
    if header.get("status") not in ("optimal", "feasible"):
        return "it was marked stale, and no watcher has resumed it"
    if "order" in header:
        return "a change to its terms is on order, and no watcher has made it yet"
    if absent := view.absent:
        return absent[0]
    if header.get("fingerprint") == "deferred":
        return "a change waits for the routers to confirm the one before"
    if view.fingerprint != header.get("fingerprint") or header.k != header.get("k"):
        return "the topology has changed"
    if any(stored.contradictions()) or not _feeds_all(stored, problem):
        return "its edges are not as they were written; see `kdst-stream verify`"
    return None


def _feeds_all(stored: StoredRevision, problem: Problem) -> bool:
    """Notices the loss of edges that cost nothing, which the sum of the costs cannot."""
    fed = {target for _, _, target in stored.edges}.union(problem.root_ids)
    cut_off = {entry.terminal for entry in stored.listed(Degraded) if not entry.paths}
    terminals = {problem.network.nodes[node] for node in np.flatnonzero(problem.wants).tolist()}
    return fed >= (terminals - cut_off).union(source for _, source, _ in stored.edges)


def _lists(stored: StoredRevision) -> dict[str, Any]:
    """The degraded terminals are only counted, since one failure can make it all of them."""
    terms = stored.header.readable_terms
    listed = [kind for kind in SHORTFALLS if kind is not DEGRADED]
    return {
        "terms": terms and terms.to_dict(),
        "roots": list(terms.roots) if terms else [],
        "sites": to_json(stored.listed(Site)),
        **{kind.name: to_json(stored.listed(kind.entry)) for kind in listed},
    }
