"""Independent answers for small networks, from NetworkX and from enumeration.

Nothing here shares code with the solver.
"""

import copy
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

import networkx as nx
import pytest
from networkx.algorithms.flow import edmonds_karp

from kdst_stream.model.network import Down, Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

ALL = object()


def count_paths(arcs, root, terminal, disjoint="link", protected=(), shared=None, early=()):
    """Disjoint paths over (id, source, target, ...) arcs, from a root or a list of them.

    They may share the `protected` links, and the `shared` nodes: by default a lone root. Those
    that take one of the `early` arcs may share its source.
    """
    roots, passage = root if isinstance(root, list) else [root], 1 if disjoint == "node" else 1000
    shared = (() if roots[1:] else roots) if shared is None else shared
    graph = nx.DiGraph()
    graph.add_nodes_from([("in", terminal), "origin"])
    for number, (id, source, target, *_) in enumerate(arcs):  # subdivided, as they may be parallel
        side = "in" if (id, source, target) in early else "out"
        capacity = 1000 if id in protected else 1
        nx.add_path(graph, [(side, source), number, ("in", target)], capacity=capacity)
        graph.add_edge(
            ("in", source), ("out", source), capacity=1000 if source in shared else passage
        )
    for start in roots:
        graph.add_edge("origin", ("in", start), capacity=1000)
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
    halls: dict | None = None  # the groups of nodes; only beside `groups`
    delay: dict | None = None  # by link
    max_delay: float | None = None
    existing: dict | None = None  # by link
    protected: dict | None = None  # by link
    owner: dict | None = None  # by link or node; "rival" is avoided
    states: dict = field(default_factory=dict)  # by link or node
    lifted: frozenset = frozenset()  # the arcs that count although drained, or ALL
    trees: bool = False

    def __post_init__(self):
        ends = {end for link in self.links.values() for end in link[:2]}
        self.nodes = {self.root, *self.nodes, *self.terminals, *ends}
        self.nodes |= set(self.other_roots)

    @property
    def roots(self):
        left = (root for root in (self.root, *self.other_roots) if root in self.nodes)
        return [root for root in left if self.states.get(root) != "down"]

    def is_in(self, state, id):
        """Whether a link, or either of its ends, is in this state."""
        return state in map(self.states.get, (id, *self.links[id][:2]))

    def is_avoided(self, id):
        return (self.owner or {}).get(id) == "rival"

    def cost(self, id):
        return 0 if (self.existing or {}).get(id) else self.links[id][2]

    def unfailing(self):
        return {id for id, safe in (self.protected or {}).items() if safe and id in self.links}

    def lone_roots(self):
        """All roots, unless two are in service."""
        serving = [
            r for r in self.roots if self.states.get(r) != "drained" and not self.is_avoided(r)
        ]
        return set() if serving[1:] else {self.root, *self.other_roots}

    def shared(self):
        """The nodes that never count as failing."""
        return self.sharing()[0]

    def sharing(self):
        """Those nodes; and the protected arcs whose paths, and no others, may share the source.

        A protected link shares an end only where the shape of the network lets a flow say so.
        """
        shared, early, roots = self.lone_roots(), set(), {self.root, *self.other_roots}
        if not (safe := self.unfailing()) or self.disjoint == "link":
            return shared, early
        arcs = [(id, u, v) for id, u, v, _ in self.lifting(ALL).arcs() if v not in {u, *roots}]
        standing = nx.MultiGraph([("origin", root) for root in roots])
        for id, (u, v, *_) in self.links.items():
            if not (self.is_in("down", id) or self.is_avoided(id)):
                standing.add_edge(u, v, id)
        for id, u, v in (arc for arc in arcs if arc[0] in safe):
            without = nx.restricted_view(standing, [], [(u, v, id)])
            is_spur = [nx.has_path(without, "origin", end) for end in (u, v)] == [True, False]
            if all(head == u for _, tail, head in arcs if tail == v):
                early.add((id, u, v))
                continue
            if is_spur:
                early.add((id, u, v))
            if is_spur or sum(head == v for *_, head in arcs) == 1:
                shared.add(v)
            if sum(tail == u for _, tail, _ in arcs) == 1:
                shared.add(u)
        return shared, early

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
        has_halls = self.halls is not None
        return Terms.of(
            roots=[self.root, *self.other_roots],
            k=self.k,
            terminals=self.terminals,
            disjoint=self.disjoint,
            pay=self.pay,
            site_cost=None if self.rent is None else "rent",
            risk_groups=None if self.groups is None else ["ducts", "hall"][: 1 + has_halls],
            delay=None if self.delay is None else "ms",
            max_delay=self.max_delay,
            existing=None if self.existing is None else "built",
            protected=None if self.protected is None else "safe",
            avoid=() if self.owner is None else "owner=rival",
            trees=self.trees,
        )

    def network(self):
        links = {id: link for id, link in self.links.items() if not self.is_in("down", id)}
        columns = list(zip(*links.values(), strict=True)) or [[]] * 4
        of_links = {"ducts": self.groups, "ms": self.delay, "owner": self.owner}
        of_links |= {"built": self.existing, "safe": self.protected}
        of_nodes = {"rent": self.rent or {}, "owner": self.owner, "hall": self.halls}
        network = Network.from_columns(
            *columns[:3],
            ids=links,
            undirected=columns[3],
            nodes=sorted(self.nodes),
            link_columns={n: map(x.get, links) for n, x in of_links.items() if x is not None},
            node_columns={
                n: {node: x.get(node) for node in self.nodes}
                for n, x in of_nodes.items()
                if x is not None
            },
        )
        if not self.states:
            return network
        drained, down = (
            frozenset(id for id, state in self.states.items() if state == given)
            for given in ("drained", "down")
        )
        return replace(
            network,
            drained_links=drained & set(links),
            drained_nodes=drained & self.nodes,
            down=Down(down - self.nodes, down & self.nodes, None),
        )

    def problem(self):
        terms = self.terms()
        left = tuple(root for root in terms.roots if root in self.nodes)
        found = Problem.of(self.network(), replace(terms, roots=left))
        return replace(found, terms=terms)  # which still name any lost root

    def arcs(self):
        """Those that may be used."""
        arcs = [(id, u, v, self.cost(id)) for id, (u, v, *_) in self.links.items()]
        arcs += [(id, v, u, cost) for id, u, v, cost in arcs if self.links[id][3]]
        return [
            (id, u, v, cost)
            for id, u, v, cost in arcs
            if not (self.is_avoided(id) or self.is_avoided(u) or self.is_in("down", id))
            and (self.lifted is ALL or (id, u, v) in self.lifted or not self.is_in("drained", id))
        ]

    def lifting(self, keys):
        lifted = copy.copy(self)
        lifted.lifted = keys
        return lifted

    def wanted(self):
        wants = {t: self.k if k is None else k for t, k in self.terminals.items()}
        return {t: k for t, k in wants.items() if k and t not in (self.root, *self.other_roots)}

    def due(self):
        return {t: min(k, self.paths(self.arcs(), t)) for t, k in self.wanted().items()}

    def paths(self, arcs, terminal):
        return count_paths(
            arcs, self.roots, terminal, self.disjoint, self.unfailing(), *self.sharing()
        )

    def edit(self, edit):
        match edit:
            case {"op": "add_link", "id": id, "source": source, "target": target, "cost": cost}:
                usual = {x[3] for link, x in self.links.items() if not self.is_in("down", link)}
                self.links[id] = source, target, cost, edit.get("undirected", usual == {True})
                self.states.pop(id, None)
                for name, column in self._properties().items():
                    self._set(column, id, edit.get("properties", {}).get(name))
                self.nodes |= {source, target}
                self._set(self.delay, id, edit.get("delay"))
                self._set(self.groups, id, edit.get("risk_groups", ()))
            case {"op": "set_link_state" | "set_node_state", "id": id, "state": state}:
                self.states[id] = state
            case {"op": "set_node_property", "id": id, "name": "hall", "value": groups}:
                self._set(self.halls, id, groups)
            case {"op": "set_link_property" | "set_node_property", "id": id, "name": name}:
                self._set(self._properties()[name], id, edit["value"])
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
                self.states.pop(id, None)
                self._set(self.rent, id, 0)
                self._set(self.owner, id, None)
                self._set(self.halls, id, None)
            case {"op": "set_terminal", "id": id}:
                self.terminals[id] = edit.get("k")
            case {"op": "set_k", "k": k}:
                self.k = k

    def _properties(self):
        return {"built": self.existing, "safe": self.protected, "owner": self.owner}

    @staticmethod
    def _set(column, key, value):
        if column is not None:
            column[key] = value

    def price(self, arcs):
        paid = {arc[0] if self.pay == "once" else arc[:3]: self.cost(arc[0]) for arc in arcs}
        return math.fsum([*paid.values(), *self.sites(arcs).values()])

    def sites(self, arcs):
        return {arc[1]: rent for arc in arcs if (rent := (self.rent or {}).get(arc[1]))}

    def groups_of(self, link, source):
        """Those that take one direction of a link, each in lower case."""
        of_link = None if link in self.unfailing() else (self.groups or {}).get(link)
        of_node = None if source in self.lone_roots() else (self.halls or {}).get(source)
        return {group.lower() for group in (*(of_link or ()), *(of_node or ()))}

    def members(self):
        """The arcs of each group, as (link, source, target)."""
        members = defaultdict(set)
        for id, (u, v, *_) in self.links.items():
            for arc in (id, u, v), (id, v, u):
                for group in self.groups_of(*arc[:2]):
                    members[group].add(arc)
        return dict(members)

    def times(self, arcs):
        """By node, the least delay from a root, by Bellman and Ford."""
        time = dict.fromkeys(self.nodes, math.inf) | dict.fromkeys(self.roots, 0)
        for _ in self.nodes:
            for id, source, target, *_ in arcs:
                delay = 1 if self.delay is None else self.delay[id]
                time[target] = min(time[target], time[source] + delay)
        return time

    def group_demands(self):
        """(the arcs that fail, a terminal, the paths that it must keep, its usual paths)"""
        arcs, due = self.arcs(), self.due()
        for lost in self.members().values():
            left = [arc for arc in arcs if arc[:3] not in lost]
            yield from (
                (lost, t, min(n - 1, self.paths(left, t)), n) for t, n in due.items() if n > 1
            )

    def delay_demands(self):
        """(the arcs that fail, by terminal the delay that it must then keep to)"""
        if self.max_delay is None:
            return
        arcs = [arc[:3] for arc in self.arcs()]
        failing = [arc for arc in arcs if arc[0] not in self.unfailing()]
        failures = [{arc for arc in failing if arc[0] == id} for id in self.links]
        failures += [lost.intersection(arcs) for lost in self.members().values()]
        if self.disjoint == "node":
            shared, early = self.sharing()
            failures += [{a for a in arcs if a[1] == v} - early for v in self.nodes - shared]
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
                    self.paths([a for a in arcs if a[:3] not in lost], t) >= paths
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
        drained = {link.key for link in design.links if self.is_in("drained", link.id)}
        in_use = {id for key in drained for id in key if self.states.get(id) == "drained"}
        assert set(design.drained_in_use) == in_use
        lifted = self.lifting(drained)
        if "drained" in self.states.values():
            assert self.soundness()([link for link in design.links if link.key not in drained])
            assert (due := lifted.due()) == self.lifting(ALL).due()
            assert all(self.lifting(drained - {key}).due() != due for key in drained)
        lifted._assert_promises(design)

    def _assert_promises(self, design):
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
            assert link.cost == (0 if link.id in paid else self.cost(link.id))
            assert link.existing == bool((self.existing or {}).get(link.id))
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
            lost = self.members()[group.lower()]
            assert self.paths([a for a in self.arcs() if a[:3] not in lost], t) == paths
        for _, limits in self.delay_demands():
            for t, limit in limits.items():
                if limit > self.max_delay * (1 + 1e-9):
                    late[t] = max(limit, late.get(t, 0))
        assert dict(design.late) == pytest.approx(late)

    def assert_minimal(self, design):
        """Invariant 4, which is not promised while drained parts are in use."""
        if design.drained_in_use:
            return
        is_sound = self.soundness()
        for link in design.links:
            assert not is_sound([other for other in design.links if other is not link]), link

    def cuts(self):
        """Each cut as (the positions in `arcs()` that cross it, the paths that must)."""
        demands = [(set(), t, paths) for t, paths in self.due().items()]
        demands += [demand[:3] for demand in self.group_demands()]
        arcs, (shared, early) = self.arcs(), self.sharing()
        may_fail = self.nodes - shared if self.disjoint == "node" else ()
        choices = {
            v: ["out"] + ["in"] * (v not in self.roots) + ["failed"] * (v in may_fail)
            for v in self.nodes
        }
        for choice in itertools.product(*choices.values()):
            side = dict(zip(choices, choice, strict=True))
            crossing = [
                i
                for i, (id, u, v, _) in enumerate(arcs)
                if side[v] == "in"
                and (side[u] == "out" or (side[u] == "failed" and (id, u, v) in early))
            ]
            for lost, t, paths in demands:
                if side[t] == "in" and (need := paths - choice.count("failed")) > 0:
                    yield frozenset(i for i in crossing if arcs[i][:3] not in lost), need

    def optimum(self):
        """The least cost, by a search over all sets of arcs that meet every cut and are in time."""
        arcs, cuts, in_time, best = self.arcs(), set(self.cuts()), self.timeliness(), math.inf
        every = frozenset(range(len(arcs)))
        wide = {i for i in every if arcs[i][0] in self.unfailing()}

        def extend(chosen, barred):
            nonlocal best
            if (cost := self.price([arcs[i] for i in chosen])) >= best:
                return
            if not in_time([arcs[i] for i in every - barred]):
                return
            unmet = [
                c - chosen - barred
                for c, need in cuts
                if len(chosen & c) < need and not chosen & c & wide
            ]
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
