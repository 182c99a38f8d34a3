"""What fails together in a wiring.

A link, a group and a node are all just sets of arcs. A node's are those that leave it. No failure
takes a protected link.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kdst_stream.flow.reach import downstream
from kdst_stream.model.columns import Groups
from kdst_stream.model.links import Failure
from kdst_stream.model.types import Ints
from kdst_stream.questions.machinery.wiring import WORKING, Wiring

_FEW = 32  # terminals, for which a flow each is quicker than counting the paths of all


class Harm(NamedTuple):
    """The terminals that lose a path with one group."""

    group: str
    terminals: Ints
    left: Ints  # the paths that each keeps


class Failures:
    """The single failures of a wiring: of links, of groups and, if `of_nodes`, of nodes."""

    def __init__(self, wiring: Wiring, of_nodes: bool | None = None) -> None:
        problem = wiring.problem
        self._wiring = wiring
        self._of_nodes = problem.terms.disjoint == "node" if of_nodes is None else of_nodes
        sole_root = problem.roots if len(problem.roots) == 1 else []
        self._unfailing = {*sole_root, *wiring.layout.shared.tolist()}
        self._arcs: dict[Failure, list[int]] = {}  # of the links and nodes met so far

    @cached_property
    def groups(self) -> list[Groups]:
        """By arc."""
        if (by_link := self._wiring.problem.groups) is None:
            return [()] * len(self._wiring.link)
        arcs = zip(
            self._wiring.in_network.tolist(), self._wiring.is_protected.tolist(), strict=True
        )
        return [() if is_protected else by_link[link] for link, is_protected in arcs]

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """By group, its arcs."""
        members = defaultdict(list)
        for arc, groups in enumerate(self.groups):
            for group in groups:
                members[group].append(arc)
        return dict(members)

    def along(self, path: Iterable[int]) -> dict[Failure, int]:
        """Those that break a path of link arcs, each with an arc of the path that it takes."""
        wiring, found = self._wiring, dict[Failure, int]()
        for arc in path:
            if wiring.is_protected[arc]:
                continue
            found[Failure("link", wiring.ids[wiring.link[arc]])] = arc
            if self._of_nodes and (node := wiring.source[arc]) not in self._unfailing:
                found[Failure("node", wiring.problem.network.nodes[node])] = arc
            for group in self.groups[arc]:
                found[Failure("group", group)] = arc
        return found

    def arcs(self, failure: Failure, arc: int) -> list[int]:
        """All the arcs that a failure takes, given one of them."""
        if failure.kind == "group":
            return self.members[failure.id]
        if failure not in self._arcs:
            wiring = self._wiring
            owner = wiring.link if failure.kind == "link" else wiring.source
            taken = (owner == owner[arc]) & ~wiring.is_protected
            self._arcs[failure] = np.flatnonzero(taken).tolist()
        return self._arcs[failure]

    def harms(self) -> Iterator[Harm]:
        """What each group that has an arc here would do."""
        wiring, known = self._wiring, dict[tuple[int, ...], tuple[Ints, Ints]]()
        before = wiring.path_counts()
        for group, arcs in self.members.items():
            if (same := tuple(arcs)) not in known:  # many ducts hold just the same links
                known[same] = self._losses(arcs, before)
            yield Harm(group, *known[same])

    def _losses(self, arcs: list[int], before: Ints) -> tuple[Ints, Ints]:
        wiring = self._wiring
        below = downstream(wiring.graph, wiring.search, WORKING, wiring.graph.head[arcs])
        nodes = np.unique(wiring.layout.node(below))
        terminals = nodes[before[nodes] > 0]
        with wiring.without(arcs):
            if len(terminals) > _FEW:
                left = wiring.path_counts()[terminals]
            else:
                left = np.array(list(map(wiring.path_count, terminals.tolist())), np.int32)
        lost = left < before[terminals]
        return terminals[lost], left[lost]
