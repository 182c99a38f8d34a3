"""The order in which routers change their upstreams, so that no terminal loses both colours.

First the nodes whose path is dead, or that have none, get their new upstream. That touches no path
that works, and afterwards every terminal has two that do. Each later step changes one colour, while
the other carries the feed. A link that is drained or no longer bought still works, so leaving it
takes such a step.

Between two of those, a terminal has a new path in one colour and an old one in the other, and the
two may share a risk. So red first and blue first are both tried. If neither is safe, the colours
take turns with parts of their moves. Any part will do that includes, for each node that it moves,
all the moves on that node's new path: then each node still leads to a root.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import starmap
from operator import or_
from typing import NamedTuple, Protocol, TypeAlias

from kdst_stream.model.trees import COLOURS, Interruption, Move, Port, Route

Tree: TypeAlias = dict[str, Move]
"""By node, its upstream in one colour."""

_MOST_TRIALS = 2000  # moves times the terminals that they bear on, for the colours to take turns


class Facts(Protocol):
    """Of the network, by name."""

    @property
    def roots(self) -> Collection[str]: ...

    def is_up(self, link: str, source: str, target: str) -> bool: ...

    def is_protected(self, link: str) -> bool: ...

    def risks(self, link: str, source: str) -> Iterable[Hashable]:
        """All that a path loses by, if it takes this link from this node."""

    def port(self, link: str, node: str) -> str | None: ...

    def wanted(self, node: str) -> int: ...


class Steps(NamedTuple):
    """The first three have an entry for each step."""

    moves: Sequence[Sequence[Move]] = ()
    routes: Sequence[Sequence[Route]] = ()
    unprotected: Sequence[Sequence[str]] = ()
    interrupted: Sequence[Interruption] = ()


class RouteTable:
    """What the routers have been told."""

    def __init__(self, trees: Sequence[Tree], labels: Mapping[str, str] | None) -> None:
        self.trees, self._labels = trees, dict(labels or {})
        self._below: list[defaultdict[str, Tree]] = [defaultdict(dict) for _ in trees]
        for tree, below in zip(trees, self._below, strict=True):
            for move in tree.values():
                below[move.source or ""][move.node] = move

    def routes(self, facts: Facts) -> list[Route]:
        return [self._route(facts, *place) for colour in (0, 1) for place in self._places(colour)]

    def change(
        self,
        changes: Sequence[Sequence[Move]],
        facts: Facts,
        unprotected: Collection[str],
        labels: Mapping[str, str] | None,
    ) -> Steps:
        """Make each colour's moves. `unprotected` are the terminals that are so at the end."""
        if not any(changes):
            return Steps()
        dead, later = self._sorted(changes, facts)
        interrupted = self._interrupted(dead, facts)
        first = [*dead[0], *dead[1]]
        steps = [(first, self._make(first, facts))] if first else []
        borne = self._terminals_below(later, facts)
        trial = _Trial(self.trees, borne, facts)
        exposure = [trial.unsafe(self.trees)] if steps and any(later) else []
        plan = trial.plan(later)
        for moves in plan.steps:
            steps.append((moves, self._make(moves, facts, labels or {})))
        meanwhile = [{*unprotected} - borne | unsafe for unsafe in (*exposure, *plan.unsafe)]
        return Steps(
            [sorted(moves, key=lambda move: move.link is None) for moves, _ in steps],
            [routes for _, routes in steps],
            list(map(sorted, (*meanwhile, unprotected))),
            interrupted,
        )

    def _sorted(
        self, changes: Sequence[Sequence[Move]], facts: Facts
    ) -> tuple[list[list[Move]], list[list[Move]]]:
        """By colour, the moves that touch no terminal's working path, and the others."""
        dead, later = [], []
        for tree, moves in zip(self.trees, changes, strict=True):
            known = dict.fromkeys(facts.roots, True)
            working = [move for move in moves if _works(tree, move.node, known, facts)]
            if not any(move.link or facts.wanted(move.node) for move in working):
                working = []  # relays that only leave have no terminal below them
            later.append(working)
            waiting = {move.node for move in working}
            dead.append([move for move in moves if move.node not in waiting])
        return dead, later

    def _interrupted(self, dead: Sequence[Sequence[Move]], facts: Facts) -> list[Interruption]:
        lost = []
        for colour, (tree, moves) in enumerate(zip(self.trees, dead, strict=True)):
            known = dict.fromkeys(facts.roots, True)
            tops = [x for x in moves if x.node in tree and not _works(tree, x.node, known, facts)]
            lost.append(self._terminals_below([tops, []] if colour == 0 else [[], tops], facts))

        def legs(terminal: str) -> int:
            both = zip(self.trees, lost, strict=True)
            return sum(terminal in tree and terminal not in gone for tree, gone in both)

        return [Interruption(terminal, legs(terminal)) for terminal in sorted(lost[0] | lost[1])]

    def _terminals_below(self, moves: Sequence[Sequence[Move]], facts: Facts) -> set[str]:
        found: set[str] = set()
        for below, its_moves in zip(self._below, moves, strict=True):
            seen, waiting = set(), [move.node for move in its_moves]
            while waiting:
                if (node := waiting.pop()) not in seen:
                    seen.add(node)
                    waiting += below.get(node, ())
            found |= seen
        return set(filter(facts.wanted, found))

    def _make(
        self, moves: Sequence[Move], facts: Facts, labels: Mapping[str, str] | None = None
    ) -> list[Route]:
        """Returns the routes that this touches. A new label changes all of its colour at once."""
        touched: dict[tuple[int, str], None] = {}
        for move in moves:
            colour = COLOURS.index(move.colour)
            tree, below = self.trees[colour], self._below[colour]
            if labels is not None and labels.get(move.colour) != self._labels.get(move.colour):
                self._labels.pop(move.colour, None)
                self._labels |= {its: label for its, label in labels.items() if its == move.colour}
                touched |= dict.fromkeys(self._places(colour))
            if (old := tree.pop(move.node, None)) and old.source:
                del below[old.source][move.node]
                if not below[old.source]:
                    del below[old.source]
                touched[colour, old.source] = None
            if move.source:
                tree[move.node] = below[move.source][move.node] = move
                touched[colour, move.source] = None
            touched[colour, move.node] = None
        return [self._route(facts, *place) for place in touched]

    def _places(self, colour: int) -> Iterator[tuple[int, str]]:
        return ((colour, node) for node in {**self._below[colour], **self.trees[colour]})

    def _route(self, facts: Facts, colour: int, node: str) -> Route:
        own, name = self.trees[colour].get(node), COLOURS[colour]
        links = sorted(move.link or "" for move in self._below[colour].get(node, {}).values())
        return Route(
            colour=name,
            node=node,
            label=self._labels.get(name),
            upstream=Port(own.link, facts.port(own.link, node)) if own and own.link else None,
            out=[Port(link, facts.port(link, node)) for link in links],
            deliver=own is not None and facts.wanted(node) > 0,
        )


def _works(tree: Tree, node: str, known: dict[str, bool], facts: Facts) -> bool:
    """Whether the path that a node was given still carries the feed."""
    below = []
    while node not in known:
        below.append(node)
        known[node], move = False, tree.get(node)  # so a ring, which only tampering makes, is dead
        if move and move.link and move.source and facts.is_up(move.link, move.source, node):
            node = move.source
    known.update(dict.fromkeys(below, known[node]))
    return known[node]


class _Order(NamedTuple):
    steps: list[list[Move]]
    unsafe: list[set[str]]  # after each step but the last


class _Trial:
    """Tries orders of the moves that touch working paths, on copies of the trees."""

    def __init__(self, trees: Sequence[Tree], terminals: Iterable[str], facts: Facts) -> None:
        self._trees, self._facts = trees, facts
        self._terminals = [terminal for terminal in terminals if facts.wanted(terminal) > 1]
        self._bits: dict[Hashable, int] = {}  # a set of risks is an int, with a bit for each
        self._risks = cache(self._as_bits)

    def plan(self, moves: Sequence[Sequence[Move]]) -> _Order:
        if not all(moves):
            return _Order([list(some) for some in moves if some], [])
        orders, at_last = [], None
        for first in 0, 1:
            trees = list(self._trees)
            trees[first] = self._after(first, moves[first])
            orders.append(
                _Order([list(moves[first]), list(moves[1 - first])], [self.unsafe(trees)])
            )
            if orders[-1].unsafe[0] and at_last is None:
                at_last = self.unsafe([self._after(colour, moves[colour]) for colour in (0, 1)])
            if orders[-1].unsafe[0] <= (at_last or set()):
                return orders[-1]
        is_small = sum(map(len, moves)) * len(self._terminals) <= _MOST_TRIALS
        by_turns = self._by_turns(moves, at_last or set()) if is_small else None
        return by_turns or min(orders, key=lambda order: len(order.unsafe[0]))

    def unsafe(self, trees: Sequence[Tree]) -> set[str]:
        """The terminals that one failure could cut off."""
        red, blue = dict[str, int](), dict[str, int]()
        return {
            terminal
            for terminal in self._terminals
            if not (terminal in trees[0] and terminal in trees[1])
            or (
                self._along(trees[0], terminal, red) & self._along(trees[1], terminal, blue)
                and self._share_a_risk(trees, terminal)
            )
        }

    def _along(self, tree: Tree, node: str, known: dict[str, int]) -> int:
        """The risks of a node's path. Those of the nodes on it become `known`."""
        below = []
        while node not in known:
            known[node] = 0
            if move := tree.get(node):
                below.append(move)
                node = move.source or ""
        risks = known[node]
        for move in reversed(below):
            risks = known[move.node] = risks | self._risks(move.link, move.source)
        return risks

    def _share_a_risk(self, trees: Sequence[Tree], terminal: str) -> bool:
        """But for those at the ends of a protected link that both paths take."""
        red, blue = ({(x.link, x.source) for x in _path(tree, terminal)} for tree in trees)
        as_one = {hop for hop in red & blue if self._facts.is_protected(hop[0] or "")}
        one, other = (reduce(or_, starmap(self._risks, hops - as_one), 0) for hops in (red, blue))
        return bool(one & other)

    def _as_bits(self, link: str, source: str) -> int:
        bits = (self._bits.setdefault(x, len(self._bits)) for x in self._facts.risks(link, source))
        return sum(1 << bit for bit in set(bits))

    def _after(self, colour: int, moves: Iterable[Move]) -> Tree:
        tree = self._trees[colour].copy()
        for move in moves:
            tree[move.node] = move
            if move.link is None:
                del tree[move.node]
        return tree

    def _by_turns(self, moves: Sequence[Sequence[Move]], at_last: set[str]) -> _Order | None:
        """Each turn makes all the moves that leave nobody worse off. None if that gets stuck."""
        trees, final = list(self._trees), [self._after(colour, moves[colour]) for colour in (0, 1)]
        left = [{move.node: move for move in some if move.link} for some in moves]
        order, unsafe, colour, idle = _Order([], []), self.unsafe(trees), 0, 0
        while any(left):
            step: list[Move] = []
            for node in list(left[colour]):
                part = [move for move in _path(final[colour], node) if move.node in left[colour]]
                tried = trees.copy()
                tried[colour] = trees[colour] | {move.node: move for move in part}
                if part and (then := self.unsafe(tried)) <= unsafe | at_last:
                    trees, unsafe = tried, then
                    step += (left[colour].pop(move.node) for move in part)
            if step:
                leaving = [move for move in moves[colour] if not (move.link or left[colour])]
                order.steps.append(step + leaving)
                order.unsafe.append(unsafe)
            if (idle := 0 if step else idle + 1) == len(COLOURS):
                return None
            colour = 1 - colour
        is_whole = sum(map(len, order.steps)) == sum(map(len, moves))
        return _Order(order.steps, order.unsafe[:-1]) if is_whole else None


def _path(tree: Tree, node: str) -> Iterator[Move]:
    """Upwards."""
    for _ in tree:
        if (move := tree.get(node)) is None:
            return
        yield move
        node = move.source or ""
