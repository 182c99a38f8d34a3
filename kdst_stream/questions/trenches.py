"""Do a design's paths share a trench? Dig through each in turn, and count the paths left."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from kdst_stream.model.design import Design
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.questions.machinery.wiring import Wiring


def shared_trenches(
    problem: Problem, design: Design, trenches: Iterable[Sequence[str]]
) -> Iterator[tuple[Sequence[str], list[str]]]:
    """Each trench, as the ids of its links, with the terminals that it costs several paths.

    Terminals that the design itself lists as exposed are left out.
    """
    wiring, nodes = Wiring.of_design(problem, design.links), problem.network.nodes
    arcs = defaultdict(list)
    for arc, link in enumerate(design.links):
        arcs[link.id].append(arc)
    before, known = wiring.path_counts(), {entry.terminal for entry in design.exposed}
    protected = {nodes[node] for node in np.flatnonzero(before > 1).tolist()}
    for trench in trenches:
        with wiring.without([arc for link in trench for arc in arcs[link]]):
            after = wiring.path_counts()
        hit = {nodes[node] for node in np.flatnonzero(after < before - 1).tolist()}
        if design.trees:
            red, blue = design.trees
            hit |= protected & _below(red, trench) & _below(blue, trench)
        if hit - known:
            yield trench, sorted(hit - known)


def _below(tree: Sequence[Link], cut: Collection[str]) -> set[str]:
    children = defaultdict(list)
    for link in tree:
        children[link.source].append(link.target)
    below = [link.target for link in tree if link.id in cut]
    for node in below:
        below += children.pop(node, ())
    return set(below)
