"""Why is a terminal degraded?

By Menger's theorem, a terminal with only p disjoint paths lies behind p links (or relays, for
node-disjoint paths) that every path must cross. Of all such cuts this finds the one nearest to the
terminal. It is a fact about the network, so it needs no design.
"""

from typing import Any, NamedTuple

import numpy as np

from kdst_stream.flow.graph import where
from kdst_stream.model.design import plain
from kdst_stream.model.problem import Problem
from kdst_stream.questions.wiring import Wiring, find_terminal


class CutLink(NamedTuple):
    id: str
    source: str
    target: str
    cost: float


class Bottleneck(NamedTuple):
    """Empty for a terminal that is not degraded. One with no path at all has only `behind`."""

    terminal: str
    wanted: int
    paths: int
    links: list[CutLink]
    relays: list[str]
    behind: list[str]  # any new path must reach one of these nodes by a new link

    def to_dict(self) -> dict[str, Any]:
        links = [link._asdict() | {"cost": plain(link.cost)} for link in self.links]
        return self._asdict() | {"links": links}


def explain(problem: Problem, name: str) -> Bottleneck:
    network, terminal = problem.network, find_terminal(problem, name)
    names, wiring = network.nodes, Wiring.of_network(problem)
    wanted, paths = int(wiring.wanted[terminal]), len(wiring.paths(terminal))
    found = Bottleneck(names[terminal], wanted, paths, [], [], [])
    if paths == wanted:
        return found
    graph, reached = wiring.graph, wiring.search.reached()
    behind = np.zeros(graph.node_count, np.bool_)
    behind[reached] = True
    for arc in where(behind[graph.head] & ~behind[graph.tail]).tolist():
        if wiring.is_gate(arc):
            found.relays.append(names[graph.tail[arc]])
        else:
            link, ends = wiring.link[arc], (names[wiring.source[arc]], names[wiring.target[arc]])
            found.links.append(CutLink(network.link_ids[link], *ends, float(network.cost[link])))
    found.behind.extend(names[node] for node in reached.tolist() if node < len(names))
    return found
