"""What fails together in a flow graph.

A link, a group and a node are all just sets of arcs. A node's are those that leave it, and a group
has those of its links and of its nodes. A protected link fails only with the node that it leaves:
if that is in a group, or if the link's paths may not share it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.graph.digraph import where
from kdst_stream.model.columns import Groups
from kdst_stream.model.links import Failure
from kdst_stream.model.types import Bools


class SingleFailures:
    """Those of links, of groups and, where paths are node-disjoint, of nodes."""

    def __init__(self, flows: FlowGraph) -> None:
        problem = flows.problem
        self._flows = flows
        self._of_nodes = problem.terms.disjoint == "node"
        sole_root = problem.roots if len(problem.roots) == 1 else []
        self._unfailing = {*sole_root, *flows.layout.shared.tolist()}
        self._arcs: dict[Failure, list[int]] = {}  # of the links and nodes met so far

    @cached_property
    def groups(self) -> list[Groups]:
        """By given arc."""
        flows, problem = self._flows, self._flows.problem
        if (by_link := problem.groups) is None:
            return [()] * len(flows.link)
        arcs = zip(flows.in_network.tolist(), flows.is_protected.tolist(), strict=True)
        groups = [() if is_protected else by_link[link] for link, is_protected in arcs]
        by_node = problem.failing_node_groups
        for arc in where(np.isin(flows.source, list(by_node))).tolist():
            groups[arc] = tuple(dict.fromkeys(groups[arc] + by_node[flows.source.item(arc)]))
        return groups

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """By group, its arcs, with their copies."""
        members, given = defaultdict(list), len(self.groups)
        for arc, original in enumerate(self._flows.original.tolist()):
            for group in self.groups[original] if original < given else ():
                members[group].append(arc)
        return dict(members)

    def shared_groups(self, paths: Sequence[Sequence[int]]) -> list[str]:
        """Those that break more than one of these paths of given arcs."""
        by_arc = self.groups
        uses = Counter(g for path in paths for g in {g for arc in path for g in by_arc[arc]})
        return sorted(group for group, count in uses.items() if count > 1)

    def link_count(self, group: str) -> int:
        """How many links lose a direction with it."""
        flows = self._flows
        return len(np.unique(flows.link[flows.original[self.members[group]]]))

    @cached_property
    def _outlasts_source(self) -> Bools:
        """By given arc, whether it is protected in such a way that its paths share that node."""
        flows = self._flows
        if not flows.layout.one_path_a_node:
            return flows.is_protected
        return flows.is_protected & flows.layout.is_early(flows.source, flows.target)

    def along(self, path: Iterable[int]) -> dict[Failure, int]:
        """Those that break a path of link arcs, each with an arc of the path that it takes."""
        flows, found = self._flows, dict[Failure, int]()
        for arc in path:
            if not flows.is_protected[arc]:
                found[Failure("link", flows.ids[flows.link[arc]])] = arc
            node = flows.source[arc]
            if self._of_nodes and node not in self._unfailing and not self._outlasts_source[arc]:
                found[Failure("node", flows.problem.network.nodes[node])] = arc
            for group in self.groups[arc]:
                found[Failure("group", group)] = arc
        return found

    def arcs(self, failure: Failure, arc: int) -> list[int]:
        """All the arcs that a failure takes, given one of them."""
        if failure.kind == "group":
            return self.members[failure.id]
        if failure not in self._arcs:
            flows = self._flows
            if failure.kind == "link":
                taken = flows.link == flows.link[arc]
            else:
                taken = (flows.source == flows.source[arc]) & ~self._outlasts_source
            self._arcs[failure] = flows.with_copies(where(taken)).tolist()
        return self._arcs[failure]
