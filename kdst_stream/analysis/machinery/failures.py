"""What fails together in a wiring.

A link, a group and a node are all just sets of arcs. A node's are those that leave it, and a group
has those of its links and of its nodes. A protected link fails only with the node that it leaves:
if that is in a group, or if the link's paths may not share it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kdst_stream.analysis.machinery.wiring import WORKING, Wiring
from kdst_stream.graph.digraph import where
from kdst_stream.graph.reach import downstream
from kdst_stream.model.columns import Groups
from kdst_stream.model.links import Failure
from kdst_stream.model.types import Bools, Ints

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
        """By given arc."""
        wiring, problem = self._wiring, self._wiring.problem
        if (by_link := problem.groups) is None:
            return [()] * len(wiring.link)
        arcs = zip(wiring.in_network.tolist(), wiring.is_protected.tolist(), strict=True)
        groups = [() if is_protected else by_link[link] for link, is_protected in arcs]
        by_node = problem.failing_node_groups
        for arc in where(np.isin(wiring.source, list(by_node))).tolist():
            groups[arc] = tuple(dict.fromkeys(groups[arc] + by_node[wiring.source.item(arc)]))
        return groups

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """By group, its arcs, with their copies."""
        members, given = defaultdict(list), len(self.groups)
        for arc, original in enumerate(self._wiring.original.tolist()):
            for group in self.groups[original] if original < given else ():
                members[group].append(arc)
        return dict(members)

    def link_count(self, group: str) -> int:
        """How many links lose a direction with it."""
        wiring = self._wiring
        return len(np.unique(wiring.link[wiring.original[self.members[group]]]))

    @cached_property
    def _outlasts_source(self) -> Bools:
        """By given arc, whether it is protected in such a way that its paths share that node."""
        wiring = self._wiring
        if not wiring.layout.one_path_a_node:
            return wiring.is_protected
        return wiring.is_protected & wiring.layout.is_early(wiring.source, wiring.target)

    def along(self, path: Iterable[int]) -> dict[Failure, int]:
        """Those that break a path of link arcs, each with an arc of the path that it takes."""
        wiring, found = self._wiring, dict[Failure, int]()
        for arc in path:
            if not wiring.is_protected[arc]:
                found[Failure("link", wiring.ids[wiring.link[arc]])] = arc
            node = wiring.source[arc]
            if self._of_nodes and node not in self._unfailing and not self._outlasts_source[arc]:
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
            if failure.kind == "link":
                taken = wiring.link == wiring.link[arc]
            else:
                taken = (wiring.source == wiring.source[arc]) & ~self._outlasts_source
            self._arcs[failure] = wiring.with_copies(where(taken)).tolist()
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
