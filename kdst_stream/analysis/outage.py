"""Who would lose a path to a new window? Two that are each harmless may together cut a site off.

A watcher moves a design off what is drained, so what counts is the paths that the *network* has
left. They change only when a window begins or ends, so those moments are all that is looked at.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.design import LaidDesign, needed
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints
from kdst_stream.model.windows import PathLoss, Window


class Parts(NamedTuple):
    links: frozenset[str] = frozenset()
    nodes: frozenset[str] = frozenset()


def path_losses(
    design: str,
    problem: Problem,
    window: Window,
    parts: Mapping[Window, Parts],
    drained: Parts,
    now: datetime,
) -> list[PathLoss]:
    """Each terminal's worst. `parts` has those of `window` and of all that overlap it.

    What is `drained` with no window may be out by then, or may be carrying a terminal: both count.
    """
    paths, worst = _PathCounter(problem), dict[int, PathLoss]()
    for time, others in _moments(window, parts.keys() - {window}, now).items():
        for base in dict.fromkeys([drained, Parts()]):
            out = {each: parts[each] for each in (*others, window)}
            after = paths.without(base, *out.values())
            if (after == problem.wanted).all():
                continue
            before = paths.without(base, *(out[other] for other in others))
            for node in np.flatnonzero(after < before).tolist():
                if node not in worst or after[node] < worst[node].paths:
                    names = tuple(_partners(paths, node, base, window, out))
                    numbers = int(before[node]), int(after[node])
                    worst[node] = PathLoss(
                        design, problem.network.nodes[node], *numbers, time, names
                    )
    return [worst[node] for node in sorted(worst)]


def _moments(
    window: Window, others: Iterable[Window], now: datetime
) -> dict[datetime, list[Window]]:
    """When the others that are in force change during a window, and which they then are."""
    others = sorted(others, key=lambda other: other.name)
    first = max(window.drains_from, now)
    times = {first, *(time for other in others for time in (other.drains_from, other.end))}
    during = sorted(time for time in times if first <= time < window.end)
    return {time: [other for other in others if other.drains_at(time)] for time in during}


def _partners(
    paths: "_PathCounter", node: int, base: Parts, window: Window, out: Mapping[Window, Parts]
) -> Iterator[str]:
    """A set of the other windows that takes as much from a terminal as all do, with none spare."""
    others = [other for other in out if other != window]
    least = paths.without(base, *out.values())[node]

    def can_spare(spare: Ints) -> bool:
        rest = (out[other] for i, other in enumerate(others) if i not in spare)
        return bool(paths.without(base, out[window], *rest)[node] == least)

    return (others[i].name for i in needed(np.arange(len(others), dtype=np.int32), can_spare))


class _PathCounter:
    """It remembers each count, since moments and terminals ask about the same parts."""

    def __init__(self, problem: Problem) -> None:
        terms = replace(problem.terms, risk_groups=None, delay=None, max_delay=None, trees=False)
        self._problem, self._count = replace(problem, terms=terms), cache(self._counted)

    def without(self, *parts: Parts) -> Ints:
        """By node, the disjoint paths that the rest of the network has, up to what it wants."""
        links = frozenset[str]().union(*(each.links for each in parts))
        return self._count(Parts(links, frozenset[str]().union(*(each.nodes for each in parts))))

    def _counted(self, out: Parts) -> Ints:
        network = replace(self._problem.network, drained_links=out.links, drained_nodes=out.nodes)
        laid = LaidDesign(replace(self._problem, network=network))
        return laid.paths()[
            laid.topology.layout.entry(np.arange(len(network.nodes), dtype=np.int32))
        ]
