"""What the page shows, as columns. Nodes and links are named by their positions."""

from typing import Any

import numpy as np

from kdst_stream.model.design import Design, plain
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools
from kdst_stream.questions.wiring import Wiring

MOST_LEAVES = 400  # with more terminals that forward nothing, all are grouped under their hubs
MOST_UNUSED = 4000  # with more links that the design does not use, none is drawn


def page_data(problem: Problem, design: Design, title: str) -> dict[str, Any]:
    network, wiring = problem.network, Wiring.of_design(problem, design.links)
    grouped = _grouped(wiring)
    return {
        "title": title,
        "root": problem.roots[0],
        "k": design.k,
        "disjoint": design.disjoint,
        "status": design.status,
        "cost": design.cost,
        "bound": design.lower_bound,
        "gap": design.gap,
        "networkLinks": len(network.link_ids),
        "nodes": {
            "id": list(network.nodes),
            "label": network.labels and list(network.labels),
            "point": _points(network),
            "wanted": wiring.wanted.tolist(),
            "grouped": grouped.astype(int).tolist(),
        },
        "links": {
            "id": [link.id for link in design.links],
            "source": wiring.source.tolist(),
            "target": wiring.target.tolist(),
            "cost": [plain(link.cost) for link in design.links],
            "round": [link.round for link in design.links],
        },
        "unused": _unused(network, wiring, grouped),
        "groups": [
            {
                "terminals": group.terminals.tolist(),
                "trunks": [[a for a in path[:-1] if not wiring.is_gate(a)] for path in group.paths],
                "uplinks": group.uplinks.tolist(),
            }
            for group in wiring.groups()
        ],
    }


def _grouped(wiring: Wiring) -> Bools:
    leaves = wiring.wanted > 0
    leaves[wiring.source] = False
    return leaves if leaves.sum() > MOST_LEAVES else np.zeros_like(leaves)


def _points(network: Network) -> list[list[float] | None] | None:
    if network.coordinates is None:
        return None
    known = np.isfinite(network.coordinates.sum(axis=1)).tolist()
    return [p if ok else None for p, ok in zip(network.coordinates.tolist(), known, strict=True)]


def _unused(network: Network, wiring: Wiring, grouped: Bools) -> list[tuple[int, int]] | None:
    """The pairs of drawn nodes that only unused links join, or None if there are too many."""
    size = np.int64(len(network.nodes))
    drawn = ~grouped[network.source] & ~grouped[network.target] & (network.source != network.target)
    offered, bought = (
        np.minimum(source, target) * size + np.maximum(source, target)
        for source, target in [
            (network.source[drawn], network.target[drawn]),
            (wiring.source, wiring.target),
        ]
    )
    pairs = np.setdiff1d(offered, bought)
    return (
        [divmod(pair, int(size)) for pair in pairs.tolist()] if len(pairs) <= MOST_UNUSED else None
    )
