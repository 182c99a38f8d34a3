"""What the page draws, as columns. Nodes and links are named by their positions.

The table of links opens with the design's entries, in order. Those that are drawn without being
bought follow, with round 0.

A browser can draw some thousands of lines, and a network may have a million. So the bought links
are always there, and the rest gives way by three limits: terminals that forward nothing fold into
their hubs, unused links are left out, and routes are thinned.
"""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from kdst_stream.model.columns import named_column
from kdst_stream.model.design import Design
from kdst_stream.model.encoding import plain, to_json
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network, Route
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Bools, Floats, Ints

MOST_LEAVES = 400  # with more terminals that forward nothing, all are grouped under their hubs
MOST_UNUSED = 4000  # with more links that the design does not use, none is drawn
MOST_BENDS = 200_000  # in all routes together
KM = "km"  # the column of lengths, which every map offers


def page_data(
    problem: Problem,
    design: Design,
    title: str,
    notable: Collection[str] = (),
    idle: Sequence[Link] = (),
) -> dict[str, Any]:
    """The `notable` links, and drained ones, are in the table even if no other unused link is.

    So are the `idle` entries, which stand but are not the design's. They follow its own.
    """
    entries = [*design.links, *idle]
    network, terms, index = problem.network, problem.terms, problem.network.node_index
    position = {link: row for row, link in enumerate(network.link_ids)}
    bought = np.array([position[link.id] for link in entries], np.int32)
    source = np.array([index[link.source] for link in entries], np.int32)
    target = np.array([index[link.target] for link in entries], np.int32)
    grouped = _grouped(problem, source, target)
    unused = _unused(problem, bought, grouped)
    notable = {*notable, *network.drained_links}
    named = np.array([position[link] for link in notable if link in position], np.int32)
    others = np.setdiff1d(named if unused is None else np.union1d(named, unused), bought)
    rows = np.concatenate([bought, others])
    source = np.concatenate([source, network.source[others]])
    target = np.concatenate([target, network.target[others]])
    groups, km = problem.groups, lengths(network)
    marks = {
        "existing": problem.existing,
        "protected": problem.protected,
        "avoided": problem.avoided.links if terms.avoid else None,
    }
    return {
        "title": title,
        "roots": problem.roots,
        "k": design.k,
        "disjoint": design.disjoint,
        "pay": terms.pay,
        "maxDelay": terms.max_delay,
        "avoid": list(terms.avoid),
        "status": design.status,
        "cost": design.cost,
        "bound": design.lower_bound,
        "gap": design.gap,
        "budget": terms.budget,
        "value": design.value,
        "valueBound": design.value_bound,
        "standing": len(entries),
        "unusedDrawn": unused is not None,
        "nodes": {
            "id": list(network.nodes),
            "label": network.labels and list(network.labels),
            **_points(network),
            "wanted": problem.wanted.tolist(),
            "grouped": grouped.astype(int).tolist(),
            "avoided": _positions(problem.avoided.nodes & ~problem.stubs),
            "groups": dict(problem.node_groups),
            "unfailing": sorted(problem.node_groups.keys() - problem.failing_node_groups),
        },
        "links": {
            "id": [network.link_ids[row] for row in rows.tolist()],
            "source": source.tolist(),
            "target": target.tolist(),
            "cost": [plain(link.cost) for link in design.links]
            + [0] * (len(rows) - len(design.links)),
            "round": [link.round for link in design.links] + [0] * (len(rows) - len(design.links)),
            "delay": None if problem.delays is None else problem.delays[rows].tolist(),
            "groups": None if groups is None else [groups[row] for row in rows.tolist()],
            "km": None if km is None else _known(km[rows].round(3)),
            "route": _routes(network, rows, source),
            **{
                name: None if mark is None else _positions(mark[rows])
                for name, mark in marks.items()
            },
        },
        "sites": to_json(design.sites),
        **{kind.name: to_json(entries) for kind, entries in design.shortfalls.items()},
        "trees": design.trees and tree_positions(design.trees, design.links),
        "drainedLinks": [{"id": id} for id in sorted(network.drained_links)],
        "drainedNodes": [{"id": id} for id in sorted(network.drained_nodes)],
        "drainedInUse": list(design.drained_in_use),
    }


def tree_positions(trees: TreePair, links: Sequence[Link]) -> dict[str, list[int]]:
    """Less any links that a stored design has lost since."""
    position = {link.key: row for row, link in enumerate(links)}
    return {
        colour: [position[link.key] for link in tree if link.key in position]
        for colour, tree in trees._asdict().items()
    }


def lengths(network: Network) -> Floats | None:
    """By link, in km; NaN where unknown. No term names the column, so it may hold anything."""
    column = named_column(network.link_columns, KM)
    try:
        return None if column is None else column.numbers()
    except InputError:
        return None


def _positions(marked: Bools) -> list[int]:
    return list(np.flatnonzero(marked).tolist())


def _known(numbers: Floats) -> list[float | None]:
    """JSON has no NaN."""
    return list(np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist())


def _grouped(problem: Problem, forwarding: Ints, fed: Ints) -> Bools:
    """Nobody, if most hubs would stand for one terminal, as the ends of drops do."""
    leaves = problem.wanted > 0
    leaves[forwarding] = False
    hubs = len(np.unique(forwarding[leaves[fed]]))
    return leaves if leaves.sum() > max(MOST_LEAVES, 2 * hubs) else np.zeros_like(leaves)


def _points(network: Network) -> dict[str, list[float | None] | None]:
    if network.coordinates is None:
        return {"x": None, "y": None}
    known = np.isfinite(network.coordinates.sum(axis=1))
    x, y = (_known(np.where(known, axis, np.nan)) for axis in network.coordinates.T)
    return {"x": x, "y": y}


def _unused(problem: Problem, bought: Ints, grouped: Bools) -> Ints | None:
    """The unused links that add to the picture, or None if there are too many.

    One line does for all links between two nodes, unless they may differ in what is shown.
    """
    network = problem.network
    source, target = network.source, network.target
    drawn = ~grouped[source] & ~grouped[target] & (source != target)
    drawn[bought] = False
    rows = np.flatnonzero(drawn)
    if network.geometry is None and problem.groups is None and not problem.terms.avoid:
        # Each pair of ends, in either order, as one number.
        pair = np.minimum(source, target) * np.int64(len(grouped)) + np.maximum(source, target)
        pairs, first = np.unique(pair[rows], return_index=True)
        rows = rows[first[~np.isin(pairs, pair[bought])]]
    return rows.astype(np.int32) if len(rows) <= MOST_UNUSED else None


def _routes(network: Network, rows: Ints, source: Ints) -> list[list[float] | None] | None:
    """By entry, the points from its source to its target, as x, y, x, y. Gaps are bridged."""
    if network.geometry is None:
        return None
    routes = [network.geometry[row] for row in rows.tolist()]
    most = max(8, MOST_BENDS // max(1, len(rows)))
    backward = (network.source[rows] != source).tolist()
    return [line_of(route, most, back) for route, back in zip(routes, backward, strict=True)]


def line_of(route: Route, most: int, backward: bool = False) -> list[float] | None:
    """Thinned to `most` points."""
    if not len(route):
        return None
    points = np.concatenate(route)
    kept = np.linspace(0, len(points) - 1, min(len(points), most)).round().astype(int)
    return list(points.take(kept[::-1] if backward else kept, axis=0).ravel().tolist())
