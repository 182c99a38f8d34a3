"""The design that a question is about, if it was made earlier and the network may have changed.

It keeps its own terms. Other groups and delays may judge it, but they never repair it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.columns import Column
from kdst_stream.model.design import Design
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, some


def judged_by(
    problem: Problem,
    risk_groups: str | None = None,
    delay: str | None = None,
    max_delay: float | None = None,
) -> Problem:
    """The problem with those of these terms that are given in place of its own."""
    given: dict[str, Any] = {"risk_groups": risk_groups, "delay": delay, "max_delay": max_delay}
    if not (given := {term: value for term, value in given.items() if value is not None}):
        return problem
    own = replace(problem.terms, terminals=None).to_dict()
    terms = replace(Terms.of(**own | given), terminals=problem.terms.terminals)
    judged = replace(problem, terms=terms)
    _ = judged.delays, judged.groups  # refuses a column that is missing or cannot be read
    return judged


def posed_again(network: Network, terms: Terms, warn: Progress) -> Problem:
    """A design's own terms on its network as it is now, which may have lost some of the roots."""
    gone = [x for x in terms.roots if x not in network.node_index and not network.labelled(x)]
    if 0 < len(gone) < len(terms.roots):
        warn(f"the network has lost {counted(len(gone), 'root')}: {some(gone)}")
        terms = replace(terms, roots=tuple(root for root in terms.roots if root not in gone))
    return Problem.of(network, terms)


def resumed(
    problem: Problem,
    links: Sequence[Link],
    trees: TreePair | None,
    warn: Progress,
    progress: Progress = silent,
) -> Design:
    """A saved design, repaired if its network has changed. Its bound may be stale, so it goes."""
    live = LiveDesign(problem, progress=progress)
    live.start(stored=links, trees=trees)
    design = live.design()
    if changed := {link.key for link in design.links} ^ {link.key for link in links}:
        warn(f"the saved design no longer fits; repaired it by {counted(len(changed), 'link')}")
    elif design.trees and _keys(design.trees) != _keys(trees or TreePair((), ())):
        warn("the saved design's trees no longer fit; repaired them")
    return design


def _keys(trees: TreePair) -> list[set[tuple[str, str, str]]]:
    return [{link.key for link in tree} for tree in trees]


def as_it_stands(problem: Problem, design: Design, warn: Progress) -> Design:
    """A stored design, less any links that have left the network since."""
    links = surviving(problem, design.links)
    if not (gone := len(design.links) - len(links)):
        return design
    if design.pay == "once":
        gone = len({link.id for link in design.links} - {link.id for link in links}) or gone
    lost = counted(gone, "link")
    warn(f"the stored design has lost {lost}; `solve` or `watch` will repair it")
    forwarding = {link.source for link in links}
    sites = [site for site in design.sites if site.id in forwarding]
    cost = math.fsum([*(link.cost for link in links), *(site.cost for site in sites)])
    trees = design.trees and TreePair._make(tuple(surviving(problem, x)) for x in design.trees)
    return replace(design, links=links, sites=sites, cost=cost, lower_bound=None, trees=trees)


def surviving(problem: Problem, links: Sequence[Link]) -> list[Link]:
    """Those of a design's links that the network has, between the same ends."""
    network = problem.network
    position = dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))
    source, target = network.source.tolist(), network.target.tolist()

    def exists(link: Link) -> bool:
        if (i := position.get(link.id)) is None:
            return False
        ends = network.nodes[source[i]], network.nodes[target[i]]
        return ends == (link.source, link.target) or (
            ends == (link.target, link.source) and bool(network.undirected[i])
        )

    return list(filter(exists, links))


def with_columns_of(problem: Problem, other: Network) -> Problem:
    """With the columns that only another reading of the network has."""
    network = problem.network
    links = _borrowed(other.link_columns, "link", other.link_ids, network.link_ids)
    nodes = _borrowed(other.node_columns, "node", other.nodes, network.nodes)
    links, nodes = {**links, **network.link_columns}, {**nodes, **network.node_columns}
    return replace(problem, network=replace(network, link_columns=links, node_columns=nodes))


def _borrowed(
    columns: Mapping[str, Column], kind: str, theirs: Sequence[str], ours: Sequence[str]
) -> dict[str, Column]:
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
