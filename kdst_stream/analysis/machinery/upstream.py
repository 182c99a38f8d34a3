"""Two trees as each node's upstream arcs, and a walk up both: what they share, and their delay."""

from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.analysis.machinery.routing import Router
from kdst_stream.analysis.machinery.wiring import Wiring
from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.divergent import divergent_trees
from kdst_stream.model.types import Bools, Floats, Ints


class Upstream(NamedTuple):
    """By node, the arc by which each tree enters it, or NONE."""

    red: Ints
    blue: Ints

    @classmethod
    def divergent(cls, wiring: Wiring, arcs: Ints) -> Self:
        """Another order of the arcs gives other trees."""
        upstream = cls(*(tree[wiring.entries()] for tree in divergent_trees(wiring.graph, arcs)))
        for tree in upstream:
            tree[wiring.problem.roots] = NONE
        return upstream

    def paths(self, wiring: Wiring, node: int) -> list[list[int]]:
        """A node's red and blue paths, each from its root."""
        paths = []
        for tree in self:
            path, arc = [], int(tree[node])
            while arc != NONE:
                path.append(arc)
                arc = int(tree[wiring.source[arc]])
            paths.append(path[::-1])
        return paths

    def grafted(self, wiring: Wiring, red: list[int], blue: list[int]) -> "Upstream":
        """With these paths in place. A node that takes its other tree's arc gives it its own."""
        new = Upstream(self.red.copy(), self.blue.copy())
        for path, own, other in (red, self.red, new.blue), (blue, self.blue, new.red):
            nodes = wiring.target[path]
            swapped = nodes[other[nodes] == path]
            other[swapped] = own[swapped]
        new.red[wiring.target[red]], new.blue[wiring.target[blue]] = red, blue
        return new


class _Score(NamedTuple):
    sharing: int  # terminals
    over_limit: int
    shared_groups: int  # in all
    excess: float

    @property
    def in_all(self) -> tuple[int, float]:
        """A finer measure, which also falls when a terminal only comes nearer to the limit."""
        return self.shared_groups, self.excess


class Survey(NamedTuple):
    upstream: Upstream
    in_conflict: Bools  # by node
    score: _Score  # the less, the better


class _Arcs(NamedTuple):
    source: Ints
    delay: Floats
    first_part: Ints  # by arc, and one more: where its run of `parts` begins
    parts: Ints  # what may be shared: the arc itself, its source, and its groups
    first_group: int  # of the numbers of parts


class _Findings(NamedTuple):
    """By node."""

    shared: Ints  # links and nodes
    shared_groups: Ints
    slower: Floats  # the delay of the slower path


class Surveyor:
    """Tells whether other trees diverge as the first do, and how they do for groups and delay."""

    def __init__(self, router: Router, divergent: Upstream) -> None:
        wiring, groups = router.wiring, router.failures.groups
        nodes, first_group = len(wiring.wanted), len(wiring.wanted) + len(groups)
        number = {group: i for i, group in enumerate(router.failures.members, first_group)}
        parts = [
            (source, nodes + arc, *map(number.__getitem__, groups[arc]))
            for arc, source in enumerate(wiring.source.tolist())
        ]
        self._arcs = _Arcs(
            wiring.source,
            router.timing.delay,
            np.fromiter(accumulate(map(len, parts), initial=0), np.int32),
            np.array([part for of_arc in parts for part in of_arc], np.int32),
            first_group,
        )
        self._part_count = first_group + len(number)
        self._wanted, self._limit = wiring.wanted, router.timing.limit
        self._nodes = where(divergent.red != NONE)
        self.steps = 0
        self._must_share = np.full(nodes, first_group, np.int32)
        found = self._walk(divergent)
        assert found is not None
        self._must_share, self.first = found.shared, self._judged(divergent, found)

    def survey(self, upstream: Upstream) -> Survey | None:
        """None if these are no trees, or if some node's paths share more than they must."""
        found = self._walk(upstream)
        return None if found is None else self._judged(upstream, found)

    def _walk(self, upstream: Upstream) -> _Findings | None:
        nodes = len(self._wanted)
        found = _Findings(np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.zeros(nodes))
        seen = np.full(self._part_count, NONE, np.int32)
        done, steps = _survey(self._arcs, upstream, self._nodes, self._must_share, seen, found)
        self.steps += steps + nodes
        return found if done else None

    def _judged(self, upstream: Upstream, found: _Findings) -> Survey:
        groups = np.where(self._wanted > 1, found.shared_groups, 0)
        excess = np.where(self._wanted > 0, np.maximum(found.slower - self._limit, 0), 0)
        sharing, over = int(np.count_nonzero(groups)), int(np.count_nonzero(excess))
        score = _Score(sharing, over, int(groups.sum()), float(excess.sum()))
        return Survey(upstream, (groups > 0) | (excess > 0), score)


@kernel
def _survey(
    arcs: _Arcs, upstream: Upstream, nodes: Ints, must_share: Ints, seen: Ints, found: _Findings
) -> tuple[bool, int]:
    """Stop at a cycle or at paths that share too much. Return if all is well, and the steps."""
    steps = 0
    for node in nodes:
        red = _climb(arcs, upstream.red, wide(node), False, seen, found)
        blue = _climb(arcs, upstream.blue, wide(node), True, seen, found)
        steps += red + blue
        if max(red, blue) > len(upstream.red) or found.shared[node] > must_share[node]:
            return False, steps
    return True, steps


@step
def _climb(arcs: _Arcs, tree: Ints, node: int, second: bool, seen: Ints, found: _Findings) -> int:
    """Mark the parts of a node's first path, or count those of its second that bear the mark."""
    arc, length, delay = tree[node], 0, 0.0
    while arc != NONE and length <= len(tree):
        for part in arcs.parts[arcs.first_part[arc] : arcs.first_part[arc + 1]]:
            if second and seen[part] == node:
                tally = found.shared if part < arcs.first_group else found.shared_groups
                tally[node] += 1
            seen[part] = NONE if second else node
        arc, length, delay = tree[arcs.source[arc]], length + 1, delay + arcs.delay[arc]
    found.slower[node] = max(found.slower[node], delay)
    return length
