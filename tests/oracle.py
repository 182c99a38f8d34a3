"""Independent answers for small networks, from NetworkX and from enumeration.

Nothing here shares code with the solver.
"""

import itertools
import math
from dataclasses import dataclass, field

import networkx as nx
from networkx.algorithms.flow import edmonds_karp

from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


def count_paths(arcs, root, terminal, disjoint="link"):
    """Disjoint paths over (id, source, target, ...) arcs. Each arc is subdivided."""
    graph = nx.DiGraph()
    graph.add_nodes_from([("out", root), ("in", terminal)])
    for number, (_, source, target, *_) in enumerate(arcs):
        nx.add_path(graph, [("out", source), number, ("in", target)], capacity=1)
        graph.add_edge(("in", source), ("out", source), capacity=1 if disjoint == "node" else 1000)
    return nx.maximum_flow_value(graph, ("out", root), ("in", terminal), flow_func=edmonds_karp)


@dataclass
class Model:
    """A network in plain dictionaries, which follows edits."""

    links: dict  # id: (source, target, cost, undirected)
    terminals: dict  # id: its own k, or None
    k: int = 2
    disjoint: str = "link"
    root: str = "r"
    nodes: set = field(default_factory=set)

    def __post_init__(self):
        ends = {end for link in self.links.values() for end in link[:2]}
        self.nodes = {self.root, *self.nodes, *self.terminals, *ends}

    @classmethod
    def parse(cls, text, terminals="t", **options):
        """`r>a:3 a-t:1` is a directed link of cost 3 and an undirected one of cost 1."""
        links = {}
        for number, word in enumerate(text.split()):
            ends, cost = word.split(":")
            links[f"e{number}"] = (*ends.replace("-", ">").split(">"), float(cost), "-" in ends)
        wants = dict.fromkeys(terminals.split()) if isinstance(terminals, str) else terminals
        return cls(links, wants, **options)

    def problem(self):
        columns = list(zip(*self.links.values(), strict=True)) or [[]] * 4
        network = Network.from_columns(
            *columns[:3], ids=self.links, undirected=columns[3], nodes=sorted(self.nodes)
        )
        return Problem.of(
            network, Terms.of(self.root, k=self.k, terminals=self.terminals, disjoint=self.disjoint)
        )

    def arcs(self):
        forward = [(id, u, v, cost) for id, (u, v, cost, _) in self.links.items()]
        return forward + [(id, v, u, c) for id, (u, v, c, both) in self.links.items() if both]

    def wanted(self):
        wants = {t: self.k if k is None else k for t, k in self.terminals.items()}
        return {t: k for t, k in wants.items() if k and t != self.root}

    def due(self):
        return {t: min(k, self.paths(self.arcs(), t)) for t, k in self.wanted().items()}

    def paths(self, arcs, terminal):
        return count_paths(arcs, self.root, terminal, self.disjoint)

    def edit(self, edit):
        match edit:
            case {"op": "add_link", "id": id, "source": source, "target": target, "cost": cost}:
                self.links[id] = source, target, cost, edit.get("undirected", False)
                self.nodes |= {source, target}
            case {"op": "remove_link", "id": id}:
                del self.links[id]
            case {"op": "set_cost", "id": id, "cost": cost}:
                self.links[id] = *self.links[id][:2], cost, self.links[id][3]
            case {"op": "add_node", "id": id}:
                self.nodes.add(id)
            case {"op": "remove_node", "id": id}:
                self.links = {key: link for key, link in self.links.items() if id not in link[:2]}
                self.nodes.remove(id)
                self.terminals.pop(id, None)
            case {"op": "set_terminal", "id": id}:
                self.terminals[id] = edit.get("k")
            case {"op": "set_k", "k": k}:
                self.k = k

    def assert_sound(self, design):
        """Invariants 1 and 2, and that the links and the cost are the network's."""
        wanted, due = self.wanted(), self.due()
        assert {link[:4] for link in design.links} <= set(self.arcs())
        assert len({link.key for link in design.links}) == len(design.links)
        assert design.cost == math.fsum(link.cost for link in design.links)
        assert all(1 <= link.round <= max(wanted.values(), default=0) for link in design.links)
        for level in range(1, max(due.values(), default=0) + 1):
            layer = [link for link in design.links if link.round <= level]
            assert all(self.paths(layer, t) >= level for t in due if due[t] >= level), level
        assert set(design.degraded) == {(t, wanted[t], due[t]) for t in due if due[t] < wanted[t]}

    def assert_minimal(self, design):
        """Invariant 4."""
        due = self.due()
        for link in design.links:
            rest = [other for other in design.links if other is not link]
            assert any(self.paths(rest, t) < due[t] for t in due), link

    def cuts(self):
        """Each cut as (the positions in `arcs()` that cross it, the paths that must)."""
        arcs, due, others = self.arcs(), self.due(), sorted(self.nodes - {self.root})
        sides = ("out", "in", "failed") if self.disjoint == "node" else ("out", "in")
        for choice in itertools.product(sides, repeat=len(others)):
            side = dict(zip(others, choice, strict=True)) | {self.root: "out"}
            need = max((due[t] for t in due if side[t] == "in"), default=0) - choice.count("failed")
            if need > 0:
                crossing = (side[u] == "out" and side[v] == "in" for _, u, v, _ in arcs)
                yield tuple(i for i, crosses in enumerate(crossing) if crosses), need

    def optimum(self):
        """The least cost, by a search over all sets of arcs that meet every cut."""
        costs, cuts, best = [arc[3] for arc in self.arcs()], set(self.cuts()), math.inf

        def extend(chosen, barred):
            nonlocal best
            if (cost := math.fsum(costs[i] for i in chosen)) >= best:
                return
            unmet = [set(c) - chosen - barred for c, need in cuts if len(chosen & set(c)) < need]
            if not unmet:
                best = cost
            options = sorted(min(unmet, key=len, default=()), key=costs.__getitem__)
            for tried, arc in enumerate(options):
                extend(chosen | {arc}, barred | set(options[:tried]))

        extend(frozenset(), frozenset())
        return best
