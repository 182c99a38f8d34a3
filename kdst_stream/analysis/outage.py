"""Who would be worse off for a new window? Two that are each harmless may together cut a site off.

Every design is repaired, under all its terms, as if what is drained were gone. That changes only
when a window begins or ends, so those moments are all that is looked at.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from kdst_stream.analysis.together import Together
from kdst_stream.engine.fitting import Wish
from kdst_stream.engine.live import LiveDesign
from kdst_stream.evaluate.design import needed
from kdst_stream.model.design import Design
from kdst_stream.model.edits import SetLinkState
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints
from kdst_stream.model.windows import PathLoss, Window


class Parts(NamedTuple):
    links: frozenset[str] = frozenset()
    nodes: frozenset[str] = frozenset()


class _Fate(NamedTuple):
    """Of a terminal. More is worse."""

    lacking: int = 0  # paths
    is_exposed: bool = False
    is_late: bool = False


def path_losses(
    designs: Mapping[str, tuple[Problem, Design]],
    window: Window,
    parts: Mapping[Window, Parts],
    drained: Parts,
    now: datetime,
) -> list[PathLoss]:
    """Each terminal's worst. `parts` has those of `window` and of all that overlap it.

    What is `drained` with no window may be out by then, or may be carrying a terminal: both count.
    """
    fates, worst = _Fates(designs), dict[tuple[str, str], tuple[_Fate, PathLoss]]()
    for time, others in _moments(window, parts.keys() - {window}, now):
        for base in dict.fromkeys([drained, Parts()]):
            out = {each: parts[each] for each in (*others, window)}
            if not (after := fates.without(base, *out.values())):
                continue
            before = fates.without(base, *(out[other] for other in others))
            for whose, fate in after.items():
                was, known = before.get(whose, _Fate()), worst.get(whose)
                is_worse = any(new > old for new, old in zip(fate, was, strict=True))
                if is_worse and (known is None or fate > known[0]):
                    problem = designs[whose[0]][0]
                    wanted = int(problem.wanted[problem.network.node_index[whose[1]]])
                    names = tuple(_partners(fates, whose, base, window, out))
                    paths = wanted - was.lacking, wanted - fate.lacking
                    newly = fate.is_exposed > was.is_exposed, fate.is_late > was.is_late
                    worst[whose] = fate, PathLoss(*whose, *paths, time, names, *newly)
    return [worst[whose][1] for whose in sorted(worst)]


def _moments(
    window: Window, others: Iterable[Window], now: datetime
) -> Iterator[tuple[datetime, list[Window]]]:
    """When the others that are in force change during a window, and which they then are."""
    others = sorted(others, key=lambda other: other.name)
    first = max(window.drains_from, now)
    times = {first, *(time for other in others for time in (other.drains_from, other.end))}
    for time in sorted(time for time in times if first <= time < window.end):
        yield time, [other for other in others if other.drains_at(time)]


def _partners(
    fates: "_Fates",
    whose: tuple[str, str],
    base: Parts,
    window: Window,
    out: Mapping[Window, Parts],
) -> Iterator[str]:
    """A set of the other windows that takes as much from a terminal as all do, with none spare."""
    others = [other for other in out if other != window]
    worst = fates.without(base, *out.values())[whose]

    def can_spare(spare: Ints) -> bool:
        spared = set(spare.tolist())
        rest = (out[other] for i, other in enumerate(others) if i not in spared)
        return fates.without(base, out[window], *rest).get(whose, _Fate()) >= worst

    return (others[i].name for i in needed(np.arange(len(others), dtype=np.int32), can_spare))


class _Followed:
    """With neither trees nor capacities, who falls short depends on the network alone. So one
    engine goes from each question to the next by edits, which is far quicker than to start anew."""

    def __init__(self, wish: Wish) -> None:
        self._live, self._network = LiveDesign(wish.problem), wish.problem.network
        self._live.start(stored=wish.running.links if wish.running else (), greedy=True)
        self._ids, self._down = set(self._network.link_ids), set[str]()

    def without(self, out: Parts) -> Design:
        down = self._ids & out.links
        down = down.union(*map(self._live.links_at, self._network.node_index.keys() & out.nodes))
        edits = [
            SetLinkState(id=id, state="down" if id in down else "up")
            for id in sorted(down ^ self._down)
        ]
        if edits:
            self._live.apply(edits)
        self._down = down
        return self._live.outline()


class _Fates:
    """It remembers each answer, since moments and terminals ask about the same parts."""

    def __init__(self, designs: Mapping[str, tuple[Problem, Design]]) -> None:
        def undrained(problem: Problem) -> Problem:
            nothing = frozenset[str]()
            network = replace(problem.network, drained_links=nothing, drained_nodes=nothing)
            return replace(problem, network=network, terms=replace(problem.terms, budget=None))

        wishes = {name: Wish(undrained(problem), x) for name, (problem, x) in designs.items()}
        self._followed = {
            name: _Followed(wishes.pop(name))
            for name, (problem, _) in designs.items()
            if not (problem.terms.trees or problem.terms.rate)
        }
        whole = Together(wishes).without((), also=wishes).designs  # some may be stale
        self._together = Together(
            {name: Wish(x.problem, whole[name]) for name, x in wishes.items()}
        )
        self._today, self._cached = whole, cache(self._worked_out)

    def without(self, *parts: Parts) -> dict[tuple[str, str], _Fate]:
        """By design and terminal, those that fall short."""
        links = frozenset[str]().union(*(each.links for each in parts))
        return self._cached(Parts(links, frozenset[str]().union(*(each.nodes for each in parts))))

    def _worked_out(self, out: Parts) -> dict[tuple[str, str], _Fate]:
        lost = [
            number
            for number, (link, source, target) in enumerate(self._together.directions.keys)
            if link in out.links or source in out.nodes or target in out.nodes
        ]
        found, designs = {}, {name: each.without(out) for name, each in self._followed.items()}
        for name, design in (designs | self._today | self._together.without(lost).designs).items():
            lacking = {entry.terminal: entry.wanted - entry.paths for entry in design.degraded}
            exposed = {entry.terminal for entry in design.exposed}
            exposed.update(entry.terminal for entry in design.conflicts if entry.shared)
            slow = design.slow
            for terminal in {*lacking, *exposed, *slow}:
                fate = _Fate(lacking.get(terminal, 0), terminal in exposed, terminal in slow)
                found[name, terminal] = fate
        return found
