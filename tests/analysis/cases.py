"""Random designs under every term, and what NetworkX and enumeration say of them."""

import math
import random
from dataclasses import dataclass
from itertools import combinations, pairwise

import networkx as nx
from networkx.algorithms.flow import edmonds_karp

from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

ORIGIN = "origin"


@dataclass
class Case:
    problem: Problem
    offered: list  # each direction of each link
    links: list  # the design: any of those, minimal or not
    roots: list
    wanted: dict
    groups: dict  # by link id
    delays: dict

    @classmethod
    def random(cls, seed, most_nodes=7, **terms):
        chance = random.Random(seed)
        names = [f"n{i}" for i in range(chance.randint(3, most_nodes))]
        span, undirected = chance.choice([2, most_nodes]), chance.choice([0, 0.7, 1])
        tails = chance.choices(range(len(names)), k=chance.randint(len(names), 2 * len(names) + 2))
        ends = [(names[i], names[(i + chance.randint(-1, span)) % len(names)]) for i in tails]
        ids = [f"e{i}" for i in range(len(ends))]
        both = [chance.random() < undirected for _ in ids]
        ducts = [f"g{i}" for i in range(len(names))]
        groups = {id: chance.sample(ducts, chance.choice([0, 1, 1, 2])) for id in ids}
        delays = {id: chance.randint(0, 9) for id in ids}
        roots = names[: chance.choice([1, 1, 2, 3][: len(names)])]
        wanted = {name: chance.choice([1, 2, 2, 2, 3]) for name in names[len(roots) :]}
        wanted = {t: k for t, k in wanted.items() if t == names[-1] or chance.random() < 0.7}
        network = Network.from_columns(
            *zip(*ends, strict=True),
            [chance.randint(1, 9) for _ in ids],
            ids=ids,
            undirected=both,
            nodes=names,
            link_columns={"ducts": groups.values(), "ms": delays.values()},
            node_columns={"rent": {name: chance.randint(0, 5) for name in names}},
        )
        chosen = {
            "disjoint": chance.choice(["link", "node"]),
            "pay": chance.choice(["once", "each-way"]),
            "site_cost": chance.choice([None, "rent"]),
            "risk_groups": "ducts",
            "delay": "ms",
            "max_delay": chance.randint(5, 20),
        }
        problem = Problem.of(network, Terms.of(roots=roots, terminals=wanted, **chosen | terms))
        offered = [
            Link(id, *way, 1.0, 1)
            for id, pair, two_ways in zip(ids, ends, both, strict=True)
            for way in (pair, pair[::-1])[: 1 + two_ways]
        ]
        links = [link for link in offered if chance.random() < 0.9]
        chance.shuffle(links)
        return cls(problem, offered, links, roots, wanted, groups, delays)

    @property
    def by_node(self):
        return self.problem.terms.disjoint == "node"

    @property
    def limit(self):
        return self.problem.terms.max_delay

    def paths(self, links, terminal, most=None):
        graph = nx.DiGraph()
        graph.add_node(("in", terminal))
        graph.add_edges_from((ORIGIN, ("in", root)) for root in self.roots)
        for link in links:
            nx.add_path(graph, [("out", link.source), link, ("in", link.target)], capacity=1)
            narrow = self.by_node and [link.source] != self.roots
            graph.add_edge(("in", link.source), ("out", link.source), capacity=1 if narrow else 99)
        found = nx.maximum_flow_value(graph, ORIGIN, ("in", terminal), flow_func=edmonds_karp)
        return min(found, most or self.wanted[terminal])

    def graph(self, links):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(self.problem.network.nodes)
        graph.add_edges_from((x.source, x.target, x, {"ms": self.delays[x.id]}) for x in links)
        return graph

    def least_delays(self, links):
        return nx.multi_source_dijkstra_path_length(self.graph(links), self.roots, weight="ms")

    def without(self, links, failure):
        match failure:
            case "link", id:
                return [link for link in links if link.id != id]
            case "group", id:
                return [link for link in links if id not in self.groups[link.id]]
            case "node", id:
                return [link for link in links if link.source != id]
        return links

    def all_groups(self):
        return sorted({group for groups in self.groups.values() for group in groups})

    def nodes_that_fail(self):
        return [node for node in self.problem.network.nodes if [node] != self.roots]

    def detours(self, links):
        """By terminal and failure, its least delay, wherever it has a path."""
        failures = [None, *(("link", id) for id in self.delays)]
        failures += [("group", group) for group in self.all_groups()]
        failures += [("node", node) for node in self.nodes_that_fail() if self.by_node]
        found = {terminal: {} for terminal in self.wanted}
        for failure in failures:
            for node, delay in self.least_delays(self.without(links, failure)).items():
                if self.wanted.get(node, 0) > (failure is not None):
                    found[node][failure] = delay
        return found

    def delay(self, path):
        return sum(self.delays[link.id] for link in path)

    def groups_on(self, path):
        return {group for link in path for group in self.groups[link.id]}

    def shared_groups(self, paths):
        pairs = combinations(map(self.groups_on, paths), 2)
        return sorted({group for one, other in pairs for group in one & other})

    def are_disjoint(self, paths):
        parts = [link.id for path in paths for link in path]
        parts += [
            x.source for path in paths for x in path if self.by_node and [x.source] != self.roots
        ]
        return len(set(parts)) == len(parts)

    def assert_path(self, path, terminal):
        assert (path[0].source in self.roots, path[-1].target) == (True, terminal)
        assert all(one.target == other.source for one, other in pairwise(path))
        assert len({*self.roots, *(link.target for link in path)}) == len(self.roots) + len(path)
        assert set(path) <= set(self.links)

    def score(self, paths):
        """How many groups are shared, and then the slowest delay if it is over the limit."""
        return len(self.shared_groups(paths)), max(self.limit, *map(self.delay, paths))

    def best_score(self, terminal, count):
        graph = self.graph([link for link in self.links if link.target not in self.roots])
        walks = (nx.all_simple_edge_paths(graph, root, terminal) for root in self.roots)
        every = [[link for *_, link in path] for of_root in walks for path in of_root]
        choices = filter(self.are_disjoint, combinations(every, count))
        return min(map(self.score, choices), default=(math.inf, math.inf))
