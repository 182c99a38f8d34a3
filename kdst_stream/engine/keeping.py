"""A design that starts from an earlier plan, on a map that has since been redrawn.

A link of the plan is known again by its id and its ends, or else by its route. A plan holds no
geometry, but a junction is called after its place. So a route is a chain from one node that both
networks have to the next, through nodes that only one has, which costs the same in both. That finds
a street that a new site has cut in two, and one that has become whole again.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from kdst_stream.model.design import Design, PlanChanges
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair

if TYPE_CHECKING:
    import networkx as nx

Key: TypeAlias = tuple[str, str, str]

ALIKE = 0.03  # the share by which a route's cost may differ, as by rounding each piece
USUAL_CHANGE = 0.2  # what a change must save by default, as a share of a plan's usual link


class Kept:
    """An earlier plan in today's network."""

    def __init__(self, problem: Problem, plan: Design) -> None:
        self._problem, self._plan = problem, plan
        self._price = {link.id: link.cost for link in plan.links if link.cost}
        self._today: dict[Key, list[Link]] = {}  # by entry of the plan, what has become of it
        self._match_by_id()
        if len(self._today) < len(plan.links):
            self._match_by_route()

    @property
    def links(self) -> list[Link]:
        return self._as_today(self._plan.links)

    @property
    def usual_change_cost(self) -> float:
        prices = [link.cost for link in self.links if link.cost]
        return USUAL_CHANGE * statistics.median(prices) if prices else 0.0

    def solved(self, live: LiveDesign, time_limit: float, change_cost: float) -> Design:
        """Repaired for today's terminals, and improved where that pays for its changes."""
        trees = self._plan.trees and TreePair._make(
            map(tuple, map(self._as_today, self._plan.trees))
        )
        live.start(stored=self.links, trees=trees)
        proposal = live.improvement(change_cost=change_cost, of_a_plan=True).run(Budget(time_limit))
        live.adopt(proposal, min_gain=0.0)
        return live.design()

    def compared(self, design: Design) -> Design:
        """With what it keeps, adds and drops. A link that is paid once is the same either way."""
        size = 1 if design.pay == "once" else 3
        before, after = ({link.key[:size] for link in x} for x in (self.links, design.links))
        lasting = {
            key[:size] for key, now in self._today.items() for x in now if x.key[:size] in after
        }
        before |= {link.key[:size] for link in design.links if link.existing}  # they were there
        changes = PlanChanges(
            kept=[link for link in design.links if link.key[:size] in before],
            added=[link for link in design.links if link.key[:size] not in before],
            dropped=[x for x in self._plan.links if not (x.existing or x.key[:size] in lasting)],
        )
        return vouched(self._problem, replace(design, changes=changes))

    def _as_today(self, links: Sequence[Link]) -> list[Link]:
        return list({now.key: now for x in links for now in self._today.get(x.key, ())}.values())

    def _match_by_id(self) -> None:
        network, costs = self._problem.network, self._problem.costs
        position = {id: row for row, id in enumerate(network.link_ids)}
        for link in self._plan.links:
            if (row := position.get(link.id)) is not None:
                ends = network.nodes[network.source[row]], network.nodes[network.target[row]]
                if link.key[1:] in (ends, ends[:: -1 if network.undirected[row] else 1]):
                    self._today[link.key] = [link._replace(cost=float(costs[row]))]

    def _match_by_route(self) -> None:
        ratios = [
            now.cost / self._price[key[0]]
            for key, [now] in self._today.items()
            if now.cost and key[0] in self._price
        ]
        rise = statistics.median(ratios) if ratios else 1.0  # of all prices
        others = self._other_links()
        in_plan = {end for link in self._plan.links for end in link.key[1:]}
        for chain in self._lost_chains():
            start, end = chain[0].source, chain[-1].target
            cost = rise * math.fsum(self._price.get(link.id, 0.0) for link in chain)
            is_one_link = len(chain) == 1 and others.has_edge(start, end)  # whatever it costs now
            way = [start, end] if is_one_link else _way_at(others, start, end, cost, in_plan)
            today = []
            for source, target in pairwise(way):
                aim = cost if len(way) == 2 else 0.0
                links = others[source][target].items()
                _, price, id = min((abs(x["cost"] - aim), x["cost"], id) for id, x in links)
                today.append(Link(str(id), source, target, price, chain[0].round))
            self._today |= dict.fromkeys((link.key for link in chain), today)

    def _other_links(self) -> "nx.MultiDiGraph[str]":
        """Today's, but for those that are known by their ids."""
        import networkx as nx

        network, known = self._problem.network, {key[0] for key in self._today}
        graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
        columns = network.source, network.target, network.undirected, self._problem.costs
        for id, source, target, undirected, cost in zip(
            network.link_ids, *(column.tolist() for column in columns), strict=True
        ):
            if id not in known:
                graph.add_edge(network.nodes[source], network.nodes[target], id, cost=cost)
                if undirected:
                    graph.add_edge(network.nodes[target], network.nodes[source], id, cost=cost)
        return graph

    def _lost_chains(self) -> Iterator[list[Link]]:
        """The plan's other links, joined wherever the node between two has left the network."""
        lost = [link for link in self._plan.links if link.key not in self._today]
        nodes, leaving = self._problem.network.node_index, defaultdict(list)
        for link in lost:
            leaving[link.source].append(link)
        waiting = [[link] for link in lost if link.source in nodes]
        seen: set[Key] = set()
        while waiting:
            chain = waiting.pop()
            if (last := chain[-1]).target in nodes:
                yield chain
                continue
            onward = [x for x in leaving[last.target] if x.id != last.id and x.key not in seen]
            seen.update(link.key for link in onward)
            waiting += [[*chain, link] for link in onward]


def _way_at(
    graph: "nx.MultiDiGraph[str]", start: str, end: str, cost: float, barred: Collection[str]
) -> list[str]:
    """The nodes of the cheapest way that passes none of the barred, if it has this cost."""
    import networkx as nx

    def weight(_: str, node: str, links: Any) -> float | None:
        return None if node in barred and node != end else min(x["cost"] for x in links.values())

    try:
        found, way = nx.single_source_dijkstra(graph, start, end, cost * (1 + ALIKE), weight)
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return []
    return list(way) if found >= cost * (1 - ALIKE) else []
