"""What two trees are judged by: each arc's price, its delay, and the risks that it runs.

A *risk* is whatever one failure takes: a link in both its directions, the one gate of a node, or a
group. A terminal's two paths may share only the risks that are *excused*, since every path in the
network runs them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.trees.unavoidable import unavoidable
from kdst_stream.graph.compiler.jit import by_reference
from kdst_stream.graph.digraph import NONE, Graph, where
from kdst_stream.graph.failures import SLACK, Failures
from kdst_stream.graph.lists import Lists
from kdst_stream.graph.quickest import Routes, route_all
from kdst_stream.graph.residual import NETWORK
from kdst_stream.graph.trees import path_to
from kdst_stream.model.types import Bools, Floats, Ints

RED, BLUE = range(2)


class Roles(NamedTuple):
    """What trees must know beyond the arcs and their prices."""

    link: Ints  # by arc: a number that those which fail as one share, or NONE if it never fails
    usable: Bools  # by arc; a design that has one of several copies gets the others with it
    wanted: Ints  # by vertex: up to 2, even where the network has fewer paths

    def restricted(self, arcs: Bools) -> "Roles":
        return Roles(self.link[arcs], self.usable[arcs], self.wanted)


@by_reference
class TreeInstance(NamedTuple):
    graph: Graph  # an arc of infinite cost is in the network, but may not be bought
    usable: Bools  # by arc: whether it is in the graph
    purchase: Ints  # by arc
    delay: Floats  # by arc; with no limit, a length that only steers searches
    limit: float
    wanted: Ints  # by vertex: 1 or 2 for a terminal that the root reaches, else 0
    risks: Lists  # by arc
    first_group: int  # the risks before it are links and gates
    risk_count: int
    excused: Lists  # by terminal that wants two paths
    earliest: Floats  # by vertex: the delay of its quickest path
    reserved: Bools  # by arc: only the paths of the terminals that are `entitled` should take it
    entitled: Bools  # by vertex
    minds_groups: Bools  # by vertex: whether a shared group is a fault of its paths
    minds_delay: Bools  # and whether being late is
    must_diverge: bool  # whether to refuse any move that makes two paths share a link or a node

    @classmethod
    def of(
        cls, network: Graph, roles: Roles, label: Ints | None, failures: Failures | None
    ) -> Self:
        """`network` gives only the root, the ends and the prices. A `label` is a purchase's."""
        link, usable, wanted = roles
        arcs, vertices, cost = len(link), len(wanted), network.cost
        graph = Graph.of(vertices, network.root, network.tail, network.head, cost, where(usable))
        owner, first_group = where(link != NONE), int(link.max(initial=0)) + 1
        risk, limit = link[owner], math.inf
        delay = cost + (cost.sum() / (10 * arcs + 1) or 1.0)  # so that no arc has length 0
        if failures:
            owner = np.append(owner, failures.members.arc)
            risk = np.append(risk, first_group + failures.members.group)
        if failures and failures.limit < math.inf:
            delay, limit = failures.delay, failures.limit * (1 + SLACK)
        risks, risk_count = Lists.of(owner, risk, arcs), int(risk.max(initial=0)) + 1
        quickest = Routes.of(vertices, NETWORK, delay)
        route_all(graph, quickest, graph.root)
        wanted = wanted * (quickest.parent != NONE)
        everyone = np.ones(vertices, np.bool_)
        return cls(
            graph=graph,
            usable=usable,
            purchase=np.arange(arcs, dtype=np.int32) if label is None else label,
            delay=delay,
            limit=limit,
            wanted=wanted,
            risks=risks,
            first_group=first_group,
            risk_count=risk_count,
            excused=unavoidable(graph, quickest.parent, risks, risk_count, wanted > 1),
            earliest=quickest.time,
            reserved=np.zeros(arcs, np.bool_),
            entitled=everyone,
            minds_groups=everyone,
            minds_delay=everyone,
            must_diverge=False,
        )

    @property
    def is_plain(self) -> bool:
        """Whether there is neither a group nor a limit, so that no conflict need ever be."""
        return self.limit == math.inf and self.risk_count <= self.first_group

    def priced(self, cost: Floats) -> Self:
        return self._replace(graph=self.graph._replace(cost=cost))

    def within(self, design: Bools) -> Self:
        """With these arcs free, and no others to be had."""
        return self.priced(np.where(design, 0.0, math.inf))

    def reserving(self, without: "TreeInstance", gaining: Bools, entitled: Bools) -> Self:
        """With all terminals but those `gaining` held to an instance without some of these arcs."""
        excused, reserved = self.excused.where(gaining, without.excused), ~without.usable
        return self._replace(reserved=self.usable & reserved, entitled=entitled, excused=excused)

    def no_trees(self) -> Ints:
        """By colour and vertex, the arc by which that tree enters it: none yet."""
        return np.full((2, len(self.wanted)), NONE, np.int32)

    def arcs_in(self, trees: Ints) -> Bools:
        used = np.zeros(len(self.delay), np.bool_)
        used[trees[trees != NONE]] = True
        return used

    def path(self, tree: Ints, vertex: int) -> list[int]:
        return path_to(tree, self.graph.tail, vertex)

    def shared(self, terminal: int, red: Sequence[int], blue: Sequence[int]) -> list[int]:
        """The risks that these paths both run and need not, in the order of the red one."""
        if self.wanted[terminal] < 2:
            return []
        others = {risk for arc in blue for risk in self.risks.of_one(arc)}
        others.difference_update(self.excused.of_one(terminal))
        return [*dict.fromkeys(r for arc in red for r in self.risks.of_one(arc) if r in others)]
