"""Who loses a path with each group. Each is tried on the design with one arc for a chain."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.flow_graph import WORKING, FlowGraph
from kdst_stream.graph.digraph import where
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.failures import Failures, Members
from kdst_stream.graph.reach import downstream, path_counts
from kdst_stream.graph.residual import Search, max_flow
from kdst_stream.model.types import Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.reduce.stack import Stack

_FEW = 8  # terminals, for which a flow each is quicker than counting the paths of all


class GroupLoss(NamedTuple):
    """The terminals that lose a path with one group."""

    group: str
    terminals: Ints
    left: Ints  # the paths that each keeps


def group_losses(flows: FlowGraph, failures: SingleFailures) -> Iterator[GroupLoss]:
    """Of each group that takes a path from anyone."""
    paths, names = flows.path_counts(), list(failures.members)
    core = Stack(_as_instance(flows, failures, paths)).without_chains().core
    assert core.failures
    group, arc, _ = core.failures.members
    trial, node_of = _Trial(core), np.zeros(len(core.need), np.int32)
    node_of[core.terminals] = where(paths > 0)
    known: dict[bytes, tuple[Ints, Ints]] = {}  # many ducts hold just the same chains
    for name, (first, last) in zip(
        names, pairwise(np.searchsorted(group, np.arange(len(names) + 1)).tolist()), strict=True
    ):
        arcs = np.sort(arc[first:last])
        if (same := arcs.tobytes()) not in known:
            known[same] = trial.without(arcs)
        if len(losing := known[same][0]):
            yield GroupLoss(name, node_of[losing], known[same][1])


def _as_instance(flows: FlowGraph, failures: SingleFailures, paths: Ints) -> Instance:
    graph, need = flows.graph, flows.layout.by_vertex(paths)
    sizes = list(map(len, failures.members.values()))
    group = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    arc = np.array([arc for arcs in failures.members.values() for arc in arcs], np.int32)
    free = np.zeros(len(graph.tail))
    groups = Failures(Members(group, arc, arc), free, np.inf, need > 1)
    whole = Instance(
        graph.root, graph.tail, graph.head, free, need, None, groups, flows.layout.halves
    )
    return whole.restricted(np.isin(np.arange(len(free)), flows.listed))


class _Trial:
    def __init__(self, instance: Instance) -> None:
        self._graph, self._need = instance.graph(), instance.need
        self._search, self._most = Search.of(self._graph), instance.need.max()

    def without(self, arcs: Ints) -> tuple[Ints, Ints]:
        """The terminals that lose a path, which lie downstream, and the paths that they keep."""
        graph, search, need = self._graph, self._search, self._need
        below = downstream(graph, search, WORKING, graph.head[arcs])
        terminals = np.sort(below[need[below] > 0])
        graph.round[arcs] = 1
        if len(terminals) <= _FEW:
            due = zip(terminals.tolist(), need[terminals].tolist(), strict=True)
            left = np.array([max_flow(graph, search, WORKING, *each) for each in due], np.int32)
        elif self._most <= 2:
            left = Dominators.of(graph, WORKING).paths[terminals]
        else:
            left = path_counts(graph, WORKING, need)[terminals]
        graph.round[arcs] = 0
        is_lost = left < need[terminals]
        return terminals[is_lost], left[is_lost]
