"""Promises 7 and 8 for small networks, by code that shares nothing with the solver."""

import functools
import itertools
import math

import pytest

from tests.oracle import ALL

COLOURS = "red", "blue"


class Judge:
    """A path is a tuple of (link, source, target) from a root."""

    def __init__(self, model):
        self.model, self.arcs = model, [arc[:3] for arc in model.arcs()]
        self.shared, self.early = model.sharing()
        self.risks = {arc: self._risks(*arc) for arc in self.arcs}
        self._reached = functools.cache(self._reached)
        reached = self._reached(None)
        self.terminals = {t: k for t, k in model.wanted().items() if t in reached}

    def _risks(self, link, source, target):
        model = self.model
        risks = {("group", group) for group in model.groups_of(link, source)}
        if link not in model.unfailing():
            risks.add(("link", link))
        may_be_shared = source in self.shared or (link, source, target) in self.early
        if model.disjoint == "node" and not may_be_shared:
            risks.add(("node", source))
        return risks

    def _reached(self, lost):
        reached = set(self.model.roots)
        for _ in self.model.nodes:
            reached |= {a[2] for a in self.arcs if a[1] in reached and lost not in self.risks[a]}
        return reached

    def conflict(self, terminal, red, blue):
        """What the two paths share and need not, and the delay if it is too long; or None."""
        model, wants_two = self.model, self.terminals[terminal] > 1
        one, other = (set().union(*(self._risks(*arc) for arc in p)) for p in (red, blue))
        shared = {risk for risk in one & other if wants_two and terminal in self._reached(risk)}
        delays = [sum(model.delay[a[0]] if model.delay else 1 for a in p) for p in (red, blue)]
        delay = max(delays) if wants_two else min(delays)
        is_late = model.max_delay is not None and delay > model.max_delay * (1 + 1e-9)
        return (shared, delay if is_late else None) if shared or is_late else None

    def paths(self, terminal, avoiding=()):
        """All that repeat no node."""
        if terminal in self.model.roots:
            yield ()
            return
        for arc in self.arcs:
            if arc[2] == terminal and arc[1] not in (*avoiding, terminal):
                yield from ((*path, arc) for path in self.paths(arc[1], (*avoiding, terminal)))

    def has_safe_pair(self, terminal):
        pairs = itertools.combinations_with_replacement(self.paths(terminal), 2)
        return any(self.conflict(terminal, *pair) is None for pair in pairs)

    def optimum(self):
        """The least `harm`, and the least cost of two trees that do no more."""
        trees = [({}, [])]  # each as its upstreams, and its paths to the terminals so far
        for terminal in self.terminals:
            trees = [
                (upstream | {arc[2]: arc for arc in path}, [*paths, path])
                for path in self.paths(terminal)
                for upstream, paths in trees
                if all(upstream.get(arc[2], arc) == arc for arc in path)
            ]
        best = (math.inf, math.inf), math.inf
        for (red, reds), (blue, blues) in itertools.combinations_with_replacement(trees, 2):
            cost = self.model.price([*red.values(), *blue.values()])
            if ((0, 0), cost) < best:
                conflicts = filter(None, map(self.conflict, self.terminals, reds, blues))
                best = min(best, (harm(conflicts), cost))
        return best


def in_lower_case(shared):
    return {(kind, id.lower() if kind == "group" else id) for kind, id in shared}


def harm(conflicts):
    """How many there are and how bad, given for each what is shared and the delay if too long."""
    grades = [
        1
        + (delay is not None)
        + max((2 if kind == "group" else 4 for kind, _ in shared), default=0)
        for *_, shared, delay in conflicts
    ]
    return len(grades), sum(grades)


def path_in(tree, node, roots, works=lambda arc: True):
    """In a tree that gives each node its (link, source, node); None if it does not work."""
    path = []
    while node not in roots:
        if node not in tree or len(path) > len(tree) or not works(tree[node]):
            return None
        path.insert(0, tree[node])
        node = tree[node][1]
    return tuple(path)


def upstreams(design):
    trees = [{link.target: link.key for link in tree} for tree in design.trees]
    assert list(map(len, trees)) == list(map(len, design.trees))
    return dict(zip(COLOURS, trees, strict=True))


def assert_trees(model, design):
    """Promise 7: the conflicts are those reported. Who has two paths without a drained
    link takes none.
    """
    trees, said = upstreams(design), {entry.terminal: entry for entry in design.conflicts}
    assert {*design.trees.red, *design.trees.blue} <= set(design.links)
    lifted = model.lifting({link.key for link in design.links if model.is_in("drained", link.id)})
    undrained, whole, used = Judge(model), Judge(lifted), {colour: set() for colour in COLOURS}
    gains = {t for t, _ in lifted.due().items() - model.due().items()} if lifted.lifted else ()
    for terminal in whole.terminals:
        judge, paths = whole if terminal in gains else undrained, []
        for colour in COLOURS:
            paths.append(path_in(trees[colour], terminal, model.roots))
            assert paths[-1] is not None, terminal
            may_ride = lifted.lifted and lifted.due()[terminal] < 2
            assert set(paths[-1]) <= set((whole if may_ride else judge).arcs), terminal
            used[colour].update(paths[-1])
        if conflict := judge.conflict(terminal, *paths):
            entry = said.pop(terminal)
            assert (in_lower_case(entry.shared), entry.delay) == (
                conflict[0],
                pytest.approx(conflict[1]),
            )
    assert not said
    assert used == {colour: set(tree.values()) for colour, tree in trees.items()}  # no idle node


def follow_steps(model, trees, steps):
    """Promise 8: make the steps, and see that each leaves every fed terminal a path untouched."""

    def works(arc):
        link, *ends = arc
        if link not in model.links or model.is_in("down", link):
            return False
        source, target, _, undirected = model.links[link]
        return ends == [source, target] or (undirected and ends == [target, source])

    def working(terminal):
        paths = ((c, path_in(trees[c], terminal, model.roots, works)) for c in COLOURS)
        return {(colour, path) for colour, path in paths if path}

    terminals = Judge(model.lifting(ALL)).terminals  # one cut off by `avoid` must lose
    for step in steps:
        before = {terminal: working(terminal) for terminal in terminals}
        assert len({move[:2] for move in step}) == len(step) > 0
        for node, colour, link, source in step:
            if link is None:
                del trees[colour][node]
            else:
                trees[colour][node] = link, source, node
        assert all(paths & working(t) for t, paths in before.items() if paths), step
