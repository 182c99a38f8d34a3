"""Built links are there, whether or not a design uses them. So every question counts them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.model.design import Design
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools


def entries_of(problem: Problem, links: Bools) -> list[Link]:
    """Each direction of these links that the terms allow, as a free entry of the last round."""
    network, avoided = problem.network, problem.avoided
    rows = np.flatnonzero(links & ~avoided.links & (network.source != network.target))
    back = rows[network.undirected[rows]]
    source = np.append(network.source[rows], network.target[back])
    target = np.append(network.target[rows], network.source[back])
    rows, last = np.append(rows, back), int(problem.wanted.max(initial=1))
    built = np.zeros(len(rows), np.bool_) if problem.existing is None else problem.existing[rows]
    is_open = ~avoided.nodes[source] & ~np.isin(target, problem.roots)
    columns = (column[is_open].tolist() for column in (rows, source, target, built))
    return [
        Link(network.link_ids[row], network.nodes[near], network.nodes[far], 0.0, last, is_built)
        for row, near, far, is_built in zip(*columns, strict=True)
    ]


def standing(problem: Problem, links: Sequence[Link]) -> Sequence[Link]:
    """A design's links, and after them all else that is there once they are built.

    That is the built links, and the other way along each link that is paid once. A node that costs
    rent forwards only if the design has opened it.
    """
    if problem.existing is None:
        return links
    network, is_there = problem.network, problem.existing.copy()
    if problem.terms.pay == "once":
        ids = {link.id for link in links}
        is_there |= [id in ids for id in network.link_ids]
    keys, closed = {link.key for link in links}, set[str]()
    if problem.site_costs is not None:
        closed = {network.nodes[node] for node in np.flatnonzero(problem.site_costs).tolist()}
        closed -= {link.source for link in links}
    further = entries_of(problem, is_there)
    return [*links, *(x for x in further if x.key not in keys and x.source not in closed)]


def with_built(problem: Problem, design: Design) -> Design:
    """The design with all that stands. With trees only the fixed paths count, as they are."""
    links = design.links if design.trees else standing(problem, design.links)
    return design if len(links) == len(design.links) else replace(design, links=links)


def as_bought(problem: Problem, design: Design) -> Problem:
    """The problem of which a design under a budget is an ordinary design: it asks for no more."""
    if problem.terms.budget is None:
        return problem
    wants = problem.wants.copy()
    for terminal, paths in design.counted_short().items():
        if terminal in problem.network.node_index:
            wants[problem.network.node_index[terminal]] = paths
    return replace(problem, wants=wants, terms=replace(problem.terms, budget=None))
