"""Who takes how much of each link, so that no feed's change can overload one.

A change is made before the old way is broken, so from the moment that it is decided until it is
stored, a feed *holds* room for both. A feed that is due to move has also been *promised* room,
which the others must leave free. So each feed has two limits on each direction:

    during a change   what the others do not hold
    after it          what they neither hold nor are promised

Invariant: the held room of a direction is within its capacity, unless the capacity has fallen.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.model.columns import folded
from kdst_stream.model.edits import Edit
from kdst_stream.model.feeds import SLACK, Direction, Holding, copies
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.sharing.traffic import exact


class Use(NamedTuple):
    """The directions that carry a feed, by their numbers, and the colours on each."""

    directions: Ints = np.empty(0, np.int32)
    colours: Ints = np.empty(0, np.int32)

    @classmethod
    def of(cls, colours: Ints) -> Self:
        """From the colours of all directions."""
        used = where(colours > 0)
        return cls(used, colours[used])

    def amounts(self, rate: float) -> Floats:
        return copies(self.colours).astype(np.float64) * rate

    def spread(self, size: int) -> Ints:
        colours = np.zeros(size, np.int32)
        colours[self.directions] = self.colours
        return colours


class Room(NamedTuple):
    """By direction, how many copies of one feed fit."""

    during: Floats
    after: Floats
    held: Ints  # its colours before the change

    @classmethod
    def of(cls, free: Floats, rate: float) -> Self:
        """For a feed that holds nothing."""
        fitting = _fitting(free, rate)
        return cls(fitting, fitting, np.zeros(len(free), np.int32))

    def refuses(self, colours: Ints) -> Bools:
        too_many = (copies(colours) > self.after) | (copies(colours | self.held) > self.during)
        return too_many & (colours > 0)


def _fitting(free: Floats, rate: float) -> Floats:
    fitting: Floats = np.floor(free.clip(0) / rate * (1 + SLACK))
    return fitting


class Directions:
    """Numbers for the directions of links, which all feeds share, and the capacity of each."""

    def __init__(self) -> None:
        self.keys: list[Direction] = []
        self.capacity = np.empty(0)  # infinite until a network has told it
        self._numbers: dict[Direction, int] = {}
        self._of_link: dict[str, list[int]] = {}

    def numbers(self, keys: Iterable[Direction]) -> Ints:
        found = np.fromiter(map(self._number, keys), np.int32)
        if len(self.keys) > len(self.capacity):
            self.capacity = np.append(
                self.capacity, np.full(len(self.keys) - len(self.capacity), np.inf)
            )
        return found

    def of_links(self, problem: Problem) -> Ints:
        """[way, link]: forward, and backward or NONE."""
        network, name = problem.network, problem.network.nodes.__getitem__
        sources, targets = (list(map(name, x.tolist())) for x in (network.source, network.target))
        found = np.full((2, len(sources)), NONE, np.int32)
        found[0] = self.numbers(zip(network.link_ids, sources, targets, strict=True))
        back = where(network.undirected).tolist()
        found[1, back] = self.numbers((network.link_ids[x], targets[x], sources[x]) for x in back)
        return found

    def learn(self, problem: Problem) -> Ints:
        """The same, and take the problem's capacities as the latest."""
        found = self.of_links(problem)
        self.capacity[found[found != NONE]] = np.tile(problem.capacities, (2, 1))[found != NONE]
        return found

    def notice(self, edits: Sequence[Edit], terms: Terms) -> None:
        """A link whose capacity is not known has none."""
        column = terms.capacity_column and folded(terms.capacity_column)
        for edit in edits:
            if edit.op == "add_link":
                self.numbers(
                    [(edit.id, edit.source, edit.target), (edit.id, edit.target, edit.source)]
                )
                cells = {folded(name): value for name, value in edit.properties.items()}
                self._set(edit.id, cells.get(column) if column else terms.capacity)
            elif edit.op == "set_link_property" and folded(edit.name) == column:
                self._set(edit.id, edit.value)

    def _set(self, link: str, capacity: object) -> None:
        self.capacity[self._of_link[link]] = float(str(capacity or 0))

    def _number(self, key: Direction) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.keys)
            self._of_link.setdefault(key[0], []).append(len(self.keys))
            self.keys.append(key)
        return self._numbers[key]

    def capacity_of(self, key: Direction) -> float | None:
        capacity = float(self.capacity[self._numbers[key]])
        return capacity if capacity < np.inf else None

    def use(self, colours: Mapping[Direction, int]) -> Use:
        return Use(self.numbers(colours), np.fromiter(colours.values(), np.int32))


class Ledger:
    def __init__(self, holdings: Mapping[str, Holding] = {}) -> None:
        self.directions = Directions()
        self.shares: dict[str, Share] = {}
        self.version = 0  # rises whenever room may have come free
        self._totals = np.zeros((2, 0))
        for name, (rate, colours) in holdings.items():
            share = self.share(name, rate)
            share.hold(self.directions.use(colours))
            share.settle()

    def share(self, name: str, rate: float) -> "Share":
        """What it holds stays as it is, until its next change is made at this rate."""
        share = self.shares.setdefault(name, Share(self, rate))
        share.rate = rate
        return share

    def remove(self, name: str) -> None:
        share = self.shares.pop(name)
        share.promise(None)
        share.hold(Use())
        share.settle()

    @property
    def totals(self) -> Floats:
        """[held or claimed, direction]. A feed claims the more of what it holds and is promised."""
        if self._totals.shape[1] < len(self.directions.keys):
            self._totals = resized(self._totals, len(self.directions.keys), 0)
        return self._totals

    @property
    def load(self) -> Floats:
        held: Floats = self.totals[0]
        return held

    @property
    def overloaded(self) -> Bools:
        return self.load > self.directions.capacity * (1 + SLACK)


class _Amounts(NamedTuple):
    directions: Ints = np.empty(0, np.int32)
    amounts: Floats = np.empty(0)

    def spread(self, size: int) -> Floats:
        found = np.zeros(size)
        found[self.directions] = self.amounts
        return found


class Share:
    """One feed's entry."""

    def __init__(self, ledger: Ledger, rate: float) -> None:
        self._ledger, self.rate, self.directions = ledger, rate, ledger.directions
        self.use = Use()  # as last decided
        self.makes_way = False  # then it keeps only what it is promised, or what nobody else is
        self._colours = Use()  # that it holds
        self._held = self._promised = _Amounts()
        self._is_settled, self._held_at = True, rate

    @property
    def held(self) -> Floats:
        return self._held.spread(len(self.directions.keys))

    @property
    def holding(self) -> Holding:
        keys = map(self.directions.keys.__getitem__, self.use.directions.tolist())
        return Holding(self.rate, dict(zip(keys, self.use.colours.tolist(), strict=True)))

    @property
    def is_in_the_way(self) -> bool:
        """Whether it holds room that it is due to leave, and that another is promised."""
        is_contested = self._ledger.totals[1] > self.directions.capacity * (1 + SLACK)
        return bool((is_contested & (self.held > self._promised.spread(len(is_contested)))).any())

    def is_at(self, use: Use) -> bool:
        size = len(self.directions.keys)
        return np.array_equal(self.use.spread(size), use.spread(size))

    def room(self, rate: float | None = None) -> Room:
        size, capacity = len(self.directions.keys), self.directions.capacity
        (load, claimed), held, promised = (
            self._ledger.totals,
            self.held,
            self._promised.spread(size),
        )
        during = np.maximum(exact(capacity - load + held), held)
        unclaimed = exact(capacity - claimed + np.maximum(held, promised))
        due = promised if self.makes_way else np.maximum(held, promised)
        after, rate = np.minimum(during, np.maximum(unclaimed, due)), rate or self.rate
        return Room(_fitting(during, rate), _fitting(after, rate), self._colours.spread(size))

    def fits(self, use: Use, rate: float) -> bool:
        """Whether it could change to this now, with room for the old way too."""
        return not self.room(rate).refuses(use.spread(len(self.directions.keys))).any()

    def hold(self, use: Use) -> None:
        """It has decided on this."""
        if self._is_settled and self.is_at(use) and self._held_at == self.rate:
            return
        size, self._held_at = len(self.directions.keys), self.rate
        new = use.spread(size)
        both = new | self._colours.spread(size)
        self.use, self._colours, self._is_settled = use, Use.of(both), False
        amounts = np.maximum(self.held, copies(both) * (new > 0) * self.rate)
        self._change(_Amounts(self._colours.directions, amounts[both > 0]), self._promised)

    def settle(self) -> None:
        """What it last decided is in force, and the rest is free."""
        if not self._is_settled:
            self._colours, self._is_settled = self.use, True
            self._change(self._amounts(self.use, self.rate), self._promised)
            self._ledger.version += 1

    def promise(self, use: Use | None, rate: float | None = None) -> None:
        self._change(self._held, self._amounts(use or Use(), rate or self.rate))
        self.makes_way = False
        self._ledger.version += use is None

    def give_up(self, directions: Bools) -> None:
        """Its next change is to leave these, where the others leave it no room."""
        self.promise(Use.of(self.use.spread(len(directions)) * ~directions))
        self.makes_way = True

    @staticmethod
    def _amounts(use: Use, rate: float) -> _Amounts:
        return _Amounts(use.directions, use.amounts(rate))

    def _change(self, held: _Amounts, promised: _Amounts) -> None:
        totals = self._ledger.totals

        def entry(held: _Amounts, promised: _Amounts) -> Floats:
            own = held.spread(totals.shape[1])
            return np.array([own, np.maximum(own, promised.spread(len(own)))])

        totals[:] = exact(totals - entry(self._held, self._promised) + entry(held, promised))
        self._held, self._promised = held, promised
