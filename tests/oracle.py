"""Independent answers for small networks, from NetworkX and from enumeration.

Nothing here shares code with the solver.
"""

import itertools
import math
from dataclasses import dataclass, field, replace

import networkx as nx
import pytest
from networkx.algorithms.flow import edmonds_karp

from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


def count_paths(arcs, root, terminal, disjoint="link"):
    """Disjoint paths over (id, source, target, ...) arcs, from a root or a list of them."""
    roots, passage = root if isinstance(root, list) else [root], 1 if disjoint == "node" else 1000
    graph = nx.DiGraph()
    graph.add_node(("in", terminal))
    for number, (_, source, target, *_) in enumerate(arcs):  # subdivided, as they may be parallel
        nx.add_path(graph, [("out", source), number, ("in", target)], capacity=1)
        graph.add_edge(("in", source), ("out", source), capacity=passage)
    for start in roots:
        graph.add_edge("origin", ("in", start), capacity=1000)
        graph.add_edge(("in", start), ("out", start), capacity=passage if roots[1:] else 1000)
    return nx.maximum_flow_value(graph, "origin", ("in", terminal), flow_func=edmonds_karp)


@dataclass
class Model:
    """A network in plain dictionaries, which follows edits."""

    links: dict  # id: (source, target, cost, undirected)
    terminals: dict  # id: its own k, or None
    k: int = 2
    disjoint: str = "link"
    root: str = "r"
    nodes: set = field(default_factory=set)
    other_roots: tuple = ()
    pay: str = "each-way"
    rent: dict | None = None  # by node
    groups: dict | None = None  # by link
    delay: dict | None = None  # by link
    max_delay: float | None = None

    def __post_init__(self):
        ends = {end for link in self.links.values() for end in link[:2]}
        self.nodes = {self.root, *self.nodes, *self.terminals, *ends}
        self.nodes |= set(self.other_roots)

    @property
    def roots(self):
        return [root for root in (self.root, *self.other_roots) if root in self.nodes]

    @classmethod
    def parse(cls, text, terminals="t", **options):
        """`r>a:3 a-t:1` is a directed link of cost 3 and an undirected one of cost 1."""
        links = {}
        for number, word in enumerate(text.split()):
            ends, cost = word.split(":")
            links[f"e{number}"] = (*ends.replace("-", ">").split(">"), float(cost), "-" in ends)
        wants = dict.fromkeys(terminals.split()) if isinstance(terminals, str) else terminals
        return cls(links, wants, **options)

    def terms(self):
        return Terms.of(
            roots=[self.root, *self.other_roots],
            k=self.k,
            terminals=self.terminals,
            disjoint=self.disjoint,
            pay=self.pay,
            site_cost=None if self.rent is None else "rent",
            risk_groups=None if self.groups is None else "ducts",
            delay=None if self.delay is None else "ms",
            max_delay=self.max_delay,
        )

    def network(self):
        columns = list(zip(*self.links.values(), strict=True)) or [[]] * 4
        further = {"ducts": self.groups, "ms": self.delay}
        return Network.from_columns(
            *columns[:3],
            ids=self.links,
            undirected=columns[3],
            nodes=sorted(self.nodes),
            link_columns={n: map(x.get, self.links) for n, x in further.items() if x is not None},
            node_columns={"rent": {node: (self.rent or {}).get(node) for node in self.nodes}},
        )

    def problem(self):
        terms = self.terms()
        found = Problem.of(self.network(), replace(terms, roots=tuple(self.roots)))
        return replace(found, terms=terms)  # which still name any lost root

    def arcs(self):
        forward = [(id, u, v, cost) for id, (u, v, cost, _) in self.links.items()]
        return forward + [(id, v, u, c) for id, (u, v, c, both) in self.links.items() if both]

    def wanted(self):
        wants = {t: self.k if k is None else k for t, k in self.terminals.items()}
        return {t: k for t, k in wants.items() if k and t not in self.roots}

    def due(self):
        return {t: min(k, self.paths(self.arcs(), t)) for t, k in self.wanted().items()}

    def paths(self, arcs, terminal):
        return count_paths(arcs, self.roots, terminal, self.disjoint)

    def edit(self, edit):
        match edit:
            case {"op": "add_link", "id": id, "source": source, "target": target, "cost": cost}:
                self.links[id] = source, target, cost, edit.get("undirected", False)
                self.nodes |= {source, target}
                self._set(self.delay, id, edit.get("delay"))
                self._set(self.groups, id, edit.get("risk_groups", ()))
            case {"op": "set_delay", "id": id, "delay": delay}:
                self._set(self.delay, id, delay)
            case {"op": "set_risk_groups", "id": id, "risk_groups": groups}:
                self._set(self.groups, id, groups)
            case {"op": "set_site_cost", "id": id, "cost": cost}:
                self._set(self.rent, id, cost)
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
                self._set(self.rent, id, 0)
            case {"op": "set_terminal", "id": id}:
                self.terminals[id] = edit.get("k")
            case {"op": "set_k", "k": k}:
                self.k = k

    @staticmethod
    def _set(column, key, value):
        if column is not None:
            column[key] = value

    def price(self, arcs):
        paid = {arc[0] if self.pay == "once" else arc[:3]: self.links[arc[0]][2] for arc in arcs}
        return math.fsum([*paid.values(), *self.sites(arcs).values()])

    def sites(self, arcs):
        return {arc[1]: rent for arc in arcs if (rent := (self.rent or {}).get(arc[1]))}

    def members(self):
        """The links of each group."""
        groups = [(g, id) for id in self.links for g in (self.groups or {}).get(id) or ()]
        return {group: {id for g, id in groups if g == group} for group, _ in groups}

    def times(self, arcs):
        """By node, the least delay from a root, by Bellman and Ford."""
        time = dict.fromkeys(self.nodes, math.inf) | dict.fromkeys(self.roots, 0)
        for _ in self.nodes:
            for id, source, target, *_ in arcs:
                delay = 1 if self.delay is None else self.delay[id]
                time[target] = min(time[target], time[source] + delay)
        return time

    def group_demands(self):
        """(the links that fail, a terminal, the paths that it must keep, its usual paths)"""
        arcs, due = self.arcs(), self.due()
        for lost in self.members().values():
            left = [arc for arc in arcs if arc[0] not in lost]
            yield from (
                (lost, t, min(n - 1, self.paths(left, t)), n) for t, n in due.items() if n > 1
            )

    def delay_demands(self):
        """(the arcs that fail, by terminal the delay that it must then keep to)"""
        if self.max_delay is None:
            return
        arcs = [arc[:3] for arc in self.arcs()]
        of_links = [{id} for id in self.links] + list(self.members().values())
        failures = [{arc for arc in arcs if arc[0] in lost} for lost in of_links]
        if self.disjoint == "node":
            failures += [{a for a in arcs if a[1] == v} for v in self.nodes if [v] != self.roots]
        for lost in [set(), *filter(None, failures)]:
            best = self.times([arc for arc in arcs if arc not in lost])
            timed = (t for t, k in self.wanted().items() if k > 1 or not lost)
            yield lost, {t: max(self.max_delay, best[t]) for t in timed if best[t] < math.inf}

    def soundness(self):
        """A test of whether some arcs keep every promise, layers aside."""
        due, groups = self.due(), list(self.group_demands())

        def is_sound(arcs):
            return (
                all(self.paths(arcs, t) >= paths for t, paths in due.items())
                and all(
                    self.paths([a for a in arcs if a[0] not in lost], t) >= paths
                    for lost, t, paths, _ in groups
                )
                and in_time(arcs)
            )

        in_time = self.timeliness()
        return is_sound

    def timeliness(self):
        demands = list(self.delay_demands())

        def in_time(arcs):
            for lost, limits in demands:
                if not lost or any(arc[:3] in lost for arc in arcs):
                    time = self.times([arc for arc in arcs if arc[:3] not in lost])
                    if any(time[t] > limit * (1 + 1e-9) for t, limit in limits.items()):
                        return False
            return True

        return in_time

    def assert_sound(self, design):
        """Every invariant but 3 and 4, and that the links and the cost are the network's."""
        wanted, due = self.wanted(), self.due()
        assert {link.key for link in design.links} <= {arc[:3] for arc in self.arcs()}
        assert len({link.key for link in design.links}) == len(design.links)
        self._assert_priced(design)
        assert all(1 <= link.round <= max(wanted.values(), default=0) for link in design.links)
        for level in range(1, max(due.values(), default=0) + 1):
            layer = [link for link in design.links if link.round <= level]
            assert all(self.paths(layer, t) >= level for t in due if due[t] >= level), level
        assert set(design.degraded) == {(t, wanted[t], due[t]) for t in due if due[t] < wanted[t]}
        if self.groups is not None or self.max_delay is not None:
            assert self.soundness()(design.links)
            self._assert_shortfalls(design)

    def _assert_priced(self, design):
        paid = set()
        for link in sorted(design.links, key=lambda link: (link.round, -link.cost)):
            assert link.cost == (0 if link.id in paid else self.links[link.id][2])
            paid |= {link.id} if self.pay == "once" else set()
        assert dict(design.sites) == self.sites(design.links)
        assert design.cost == self.price(design.links)
        assert design.roots == self.roots

    def _assert_shortfalls(self, design):
        exposed, late = {}, {}
        for _, t, paths, due in self.group_demands():
            if paths < due - 1:
                exposed[t] = min(paths, exposed.get(t, paths))
        assert {entry.terminal: entry.paths for entry in design.exposed} == exposed
        for t, group, paths in design.exposed:
            assert (
                self.paths([a for a in self.arcs() if a[0] not in self.members()[group]], t)
                == paths
            )
        for _, limits in self.delay_demands():
            for t, limit in limits.items():
                if limit > self.max_delay * (1 + 1e-9):
                    late[t] = max(limit, late.get(t, 0))
        assert dict(design.late) == pytest.approx(late)

    def assert_minimal(self, design):
        """Invariant 4."""
        is_sound = self.soundness()
        for link in design.links:
            assert not is_sound([other for other in design.links if other is not link]), link

    def cuts(self):
        """Each cut as (the positions in `arcs()` that cross it, the paths that must)."""
        demands = [(set(), t, paths) for t, paths in self.due().items()]
        demands += [demand[:3] for demand in self.group_demands()]
        arcs, roots, may_fail = self.arcs(), self.roots, ("failed",) * (self.disjoint == "node")
        of_roots = ("out", *may_fail) if roots[1:] else ("out",)
        choices = {v: of_roots if v in roots else ("out", "in", *may_fail) for v in self.nodes}
        for choice in itertools.product(*choices.values()):
            side = dict(zip(choices, choice, strict=True))
            crossing = [
                i for i, (_, u, v, _) in enumerate(arcs) if (side[u], side[v]) == ("out", "in")
            ]
            for lost, t, paths in demands:
                if side[t] == "in" and (need := paths - choice.count("failed")) > 0:
                    yield frozenset(i for i in crossing if arcs[i][0] not in lost), need

    def optimum(self):
        """The least cost, by a search over all sets of arcs that meet every cut and are in time."""
        arcs, cuts, in_time, best = self.arcs(), set(self.cuts()), self.timeliness(), math.inf
        every = frozenset(range(len(arcs)))

        def extend(chosen, barred):
            nonlocal best
            if (cost := self.price([arcs[i] for i in chosen])) >= best:
                return
            if not in_time([arcs[i] for i in every - barred]):
                return
            unmet = [c - chosen - barred for c, need in cuts if len(chosen & c) < need]
            if not unmet and in_time([arcs[i] for i in chosen]):
                best = cost
                return
            options = sorted(
                min(unmet, key=len, default=every - chosen - barred), key=lambda i: arcs[i][3]
            )
            for tried, arc in enumerate(options):
                extend(chosen | {arc}, barred | set(options[:tried]))

        extend(frozenset(), frozenset())
        return best
