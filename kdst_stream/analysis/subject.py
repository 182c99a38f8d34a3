"""The design that a question is about, if it was made earlier and the network may have changed.

It is judged as it stands: nothing is bought or repaired, and nothing that it says of itself is
believed unless its problem is known to be the same. It keeps its own terms, though other groups
and delays may judge it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, TypeAlias

import numpy as np

from kdst_stream.ingest.posing import implied_delay
from kdst_stream.model.budget import Progress
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.columns import Column
from kdst_stream.model.design import Design, Site
from kdst_stream.model.fingerprint import is_vouched, vouched
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, some

Reader: TypeAlias = Callable[[Sequence[str]], Network]
"""Gives the network with these columns, which that of a problem may have been read without."""


def judged_by(
    problem: Problem,
    risk_groups: str | None = None,
    delay: str | None = None,
    max_delay: float | None = None,
    read: Reader | None = None,
) -> Problem:
    """The problem with those of these terms that are given. Empty text turns one off."""
    asked: dict[str, Any] = {"risk_groups": risk_groups, "delay": delay, "max_delay": max_delay}
    asked = {term: value for term, value in asked.items() if value is not None}
    if not asked:
        return problem
    own = problem.terms
    terms = Terms.of(**replace(own, terminals=None).to_dict() | asked, given={*own.given, *asked})
    is_new_limit = terms.max_delay is not None and own.max_delay is None
    if is_new_limit and terms.delay is None and "delay" not in terms.given:
        terms = replace(terms, delay=implied_delay(read(()) if read else problem.network))
        if read and terms.delay:
            problem = with_columns_of(problem, read([terms.delay]))
    judged = replace(problem, terms=replace(terms, terminals=own.terminals))
    _ = judged.delays, judged.groups  # refuses a column that is missing or cannot be read
    return judged


@collector_paused()
def as_it_stands(problem: Problem, design: Design, warn: Progress) -> Design:
    """What is left of a design, at today's costs and with the shortfalls that it has today.

    A bound rests on links that the design does not use, so the caller must drop it if the network
    may have changed. Here it goes if the design has.
    """
    if is_vouched(problem, design):
        return design
    from kdst_stream.analysis.verify import with_shortfalls

    links = _at_todays_costs(problem, _allowed(problem, surviving(problem, design.links)))
    kept = {link.key: link for link in links}
    if lost := dict.fromkeys(link.id for link in design.links if link.key not in kept):
        warn(
            f"the design has lost {counted(len(lost), 'link')}: {some(list(lost))}. "
            "It is judged as it stands; `solve` or `watch` will make a whole one"
        )
    sites = sites_of(problem, links)
    trees = design.trees and TreePair._make(
        tuple(kept[link.key] for link in tree if link.key in kept) for tree in design.trees
    )
    left = replace(
        design,
        roots=problem.root_ids,
        cost=math.fsum(item.cost for items in (links, sites) for item in items),
        links=links,
        sites=sites,
        trees=trees,
        drained_in_use=_drained(problem.network, links),
    )
    judged = with_shortfalls(problem, left)
    if lost or _claims(judged) != _claims(design) or (design.lower_bound or 0) > judged.cost:
        judged = replace(judged, lower_bound=None, conflicts_must_be=False)
    if problem.terms.budget is not None:
        most = None if judged.lower_bound is None else judged.value_bound
        judged = replace(judged, value=problem.value_of(judged), value_bound=most)
    return vouched(problem, judged)


def surviving(problem: Problem, links: Sequence[Link]) -> list[Link]:
    """Those of a design's links that the network has, between the same ends."""
    network, position = problem.network, _positions(problem.network)
    source, target = network.source.tolist(), network.target.tolist()

    def exists(link: Link) -> bool:
        if (row := position.get(link.id)) is None:
            return False
        ends = network.nodes[source[row]], network.nodes[target[row]]
        return ends == (link.source, link.target) or (
            ends == (link.target, link.source) and bool(network.undirected[row])
        )

    return list(filter(exists, links))


def _allowed(problem: Problem, links: Sequence[Link]) -> list[Link]:
    """An avoided node may still be fed."""
    network, avoided = problem.network, problem.avoided
    ids = set(compress(network.link_ids, avoided.links.tolist()))
    nodes = set(compress(network.nodes, avoided.nodes.tolist()))
    return [link for link in links if link.id not in ids and link.source not in nodes]


def _positions(network: Network) -> dict[str, int]:
    return dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))


def _at_todays_costs(problem: Problem, links: Sequence[Link]) -> tuple[Link, ...]:
    """Where one payment buys both ways, the price stays on the entry that had it, if it can."""
    position, costs = _positions(problem.network), problem.costs.tolist()
    built = [False] * len(costs) if problem.existing is None else problem.existing.tolist()
    links = list({link.key: link for link in links}.values())
    payer: dict[str, Link] = {}
    if problem.terms.pay == "once":
        payer = {link.id: link for link in sorted(links, key=lambda x: (-x.round, x.cost))}

    def priced(link: Link) -> Link:
        row = position[link.id]
        cost = costs[row] if payer.get(link.id, link) is link else 0.0
        return Link(*link.key, cost, link.round, built[row])

    return tuple(map(priced, links))


def sites_of(problem: Problem, links: Sequence[Link]) -> list[Site]:
    if (rent := problem.site_costs) is None:
        return []
    index, forwarding = problem.network.node_index, sorted({link.source for link in links})
    return [Site(node, float(rent[index[node]])) for node in forwarding if rent[index[node]]]


def _drained(network: Network, links: Sequence[Link]) -> tuple[str, ...]:
    """A drained part still works, so it stays."""
    ids = network.drained_links.intersection(link.id for link in links)
    ends = (end for link in links for end in (link.source, link.target))
    return *sorted(ids), *sorted(network.drained_nodes.intersection(ends))


def _claims(design: Design) -> tuple[object, ...]:
    """What a bound is a bound for. Of equally bad groups, another may be named."""
    exposed = {(entry.terminal, entry.paths) for entry in design.exposed}
    return design.cost, set(design.degraded), exposed, {entry.terminal for entry in design.late}


def with_columns_of(problem: Problem, other: Network) -> Problem:
    """With the columns that only another reading of the network has."""
    network = problem.network
    links = borrowed(other.link_columns, "link", other.link_ids, network.link_ids)
    nodes = borrowed(other.node_columns, "node", other.nodes, network.nodes)
    links, nodes = {**links, **network.link_columns}, {**nodes, **network.node_columns}
    return replace(problem, network=replace(network, link_columns=links, node_columns=nodes))


def borrowed(
    columns: Mapping[str, Column], kind: str, theirs: Sequence[str], ours: Sequence[str]
) -> dict[str, Column]:
    """Columns by the ids `theirs`, as columns by `ours`."""
    row = dict(zip(theirs, range(len(theirs)), strict=True))
    rows = [row.get(id, -1) for id in ours]
    return {name: _Borrowed(column, rows, kind, ours) for name, column in columns.items()}


@dataclass(frozen=True)
class _Borrowed:
    whole: Column
    rows: Sequence[int]  # -1 for what the other reading lacks, which has no value
    kind: str
    ids: Sequence[str]

    def values(self) -> Sequence[object]:
        return list(map([*self.whole.values(), None].__getitem__, self.rows))

    def numbers(self) -> Floats:
        return np.append(self.whole.numbers(), np.nan).take(self.rows)

    def place(self, row: int) -> str:
        return f"{self.kind} {self.ids[row]!r}"
