"""Which links one dig would cut.

Two links are neighbours if each runs within some metres of the other for 100 m in all. A trench is
a set of links that are all neighbours, and lie side by side at one place. So three cables in one
duct are one trench, but a link that shares its west with one and its east with another is in two.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, Lines, lines_of, wrapped
from kdst_stream.adapters.gis.nearby import Segments, cross, dot, in_metres
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

SHORTEST = 100.0  # metres
_HAIR = 1e-4  # metres, that rounding may leave between one stretch and the next
_FLAT = 0.2  # degrees over which one flat frame is true enough


class _Stretches(NamedTuple):
    """Where a link is near another: from and to, in metres along all links laid end to end."""

    link: Indices
    other: Indices
    start: Floats
    end: Floats


def find_trenches(routes: Sequence[Route], metres: float) -> list[tuple[int, ...]]:
    """Each trench as the positions of its links."""
    stretches = _long_enough(_stretches(routes, metres), len(routes))
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for link, other in zip(stretches.link.tolist(), stretches.other.tolist(), strict=True):
        neighbours[link].add(other)
    found = {t for bundle in set(_side_by_side(stretches)) for t in _cliques(bundle, neighbours)}
    containing = defaultdict(list)
    for trench in found:
        for link in trench:
            containing[link].append(trench)
    whole = (t for t in found if not any(t < larger for larger in containing[min(t)]))
    return sorted(tuple(sorted(trench)) for trench in whole)


def trenches_by_link(routes: Sequence[Route], metres: float) -> list[list[str]]:
    names: list[list[str]] = [[] for _ in routes]
    for number, trench in enumerate(find_trenches(routes, metres), 1):
        for link in trench:
            names[link].append(f"trench-{number}")
    return names


def _stretches(routes: Sequence[Route], metres: float) -> _Stretches:
    lines, route = lines_of(routes)
    unbroken = np.column_stack([np.unwrap(lines.points[:, 0], period=360), lines.points[:, 1]])
    lines = Lines(unbroken, lines.owner).subdivided(_FLAT)
    segments, link = Segments.of(lines), route[lines.owner[lines.starts]]
    latitude = segments.start[:, 1] + segments.step[:, 1] / 2
    length = np.hypot(*in_metres(segments.step, latitude).T)
    one, other = segments.pairs(metres)
    rivals = (link[one] != link[other]) & (length[one] > 0) & (length[other] > 0)
    one, other = np.r_[one[rivals], other[rivals]], np.r_[other[rivals], one[rivals]]
    ways = segments.step[one], wrapped(segments.start[other] - segments.start[one])
    along, start, step = (in_metres(way, latitude[one]) for way in (*ways, segments.step[other]))
    enters, leaves = _within(along, start, step, metres)
    near, before = enters < leaves, np.cumsum(length) - length
    one, other, enters, leaves = one[near], other[near], enters[near], leaves[near]
    begins, ends = (before[one] + share * length[one] for share in (enters, leaves))
    return _Stretches(link[one], link[other], begins, ends)


def _within(along: Floats, start: Floats, step: Floats, metres: float) -> tuple[Floats, Floats]:
    """The shares of the way `along`, from the origin, between which another segment is near.

    What is near to a segment is a strip with a disc at each end, and is convex.
    """
    length, square = np.hypot(*step.T), dot(along, along)
    spans = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for centre in start, start + step:
            half = np.sqrt(metres**2 * square - cross(along, centre) ** 2)  # NaN if it misses
            spans.append((dot(along, centre) + np.array([-half, half])) / square)
        sides = cross(start, step) + np.array([-length, length]) * metres
        ends = dot(start, step) + np.array([0 * length, length**2])
        between = np.sort([sides / cross(along, step), ends / dot(along, step)], axis=1)
    strip = np.array([between[:, 0].max(axis=0), between[:, 1].min(axis=0)])
    spans.append(np.where(strip[0] < strip[1], strip, np.nan))
    enters, leaves = np.swapaxes(spans, 0, 1)
    return np.fmin.reduce(enters).clip(0, 1), np.fmax.reduce(leaves).clip(0, 1)


def _long_enough(stretches: _Stretches, links: int) -> _Stretches:
    """The stretches of neighbours. Those of one pair that overlap or touch become one."""
    pair = np.tile(stretches.link * links + stretches.other, 2)
    at = np.concatenate([stretches.start, stretches.end + _HAIR])
    order = np.lexsort((at, pair))
    change = np.repeat([1, -1], len(stretches.link))[order]
    depth = np.cumsum(change)
    opens, closes = order[(depth == 1) & (change == 1)], order[depth == 0]
    pair, start, end = pair[opens], at[opens], at[closes] - _HAIR
    link, other = np.divmod(pair, links)
    pairs, which = np.unique(pair, return_inverse=True)
    long = pairs[np.bincount(which, end - start, len(pairs)) >= SHORTEST - 0.01]
    kept = np.isin(pair, long) & np.isin(other * links + link, long)
    return _Stretches(link[kept], other[kept], start[kept], end[kept])


def _side_by_side(stretches: _Stretches) -> Iterator[frozenset[int]]:
    """Walk along each link, and give it with those beside it wherever they are most."""
    link, other = np.tile(stretches.link, 2), np.tile(stretches.other, 2)
    change = np.repeat([1, -1], len(stretches.link))
    order = np.lexsort((-change, np.concatenate([stretches.start, stretches.end]), link))
    beside: dict[int, int] = {}
    growing = False
    for own, near, step in np.column_stack([link, other, change])[order].tolist():
        growing |= near not in beside
        beside[near] = beside.get(near, 0) + step
        if not beside[near]:
            if growing:
                yield frozenset([own, *beside])
            growing = False
            del beside[near]


def _cliques(bundle: frozenset[int], neighbours: Mapping[int, set[int]]) -> list[frozenset[int]]:
    if all(len(bundle - neighbours[link]) == 1 for link in bundle):
        return [bundle]
    import networkx as nx

    graph = nx.Graph((link, other) for link in bundle for other in bundle & neighbours[link])
    return list(map(frozenset, nx.find_cliques(graph)))
