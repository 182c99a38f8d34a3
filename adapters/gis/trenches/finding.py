"""From stretches to trenches.

Two links are neighbours if they run side by side, in a corridor of 100 m or more. A trench is a set
of links that are all neighbours, and lie side by side at one place. So three cables in one duct are
one trench, but a link that shares its west with one and its east with another is in two.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, components, spread, tips_of, wrapped
from kdst_stream.adapters.gis.nearby import Segments, check_count, cross, dot, in_metres
from kdst_stream.adapters.gis.trenches.corridors import SHORTEST, Tips, in_corridors
from kdst_stream.adapters.gis.trenches.crowds import without_crowds
from kdst_stream.adapters.gis.trenches.pieces import Pieces
from kdst_stream.adapters.gis.trenches.stretches import Stretches, stretches_of
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

_FEW = 12  # links side by side, of which it is still asked whether each is near each


class Doors(NamedTuple):
    """The places of sites. Paths must meet there, so a link that ends at one begins further out."""

    places: Floats
    share: float = 1.0  # the most of a link's length that one may take


@collector_paused()
def find_trenches(
    routes: Sequence[Route], ends: Indices, metres: float, doors: Doors | None = None
) -> list[tuple[int, ...]]:
    """Each trench as the positions of its links. Routes run from `ends[0]` to `ends[1]`."""
    pieces = Pieces.of(routes)
    spans = pieces.spans(len(routes))
    is_straight = np.bincount(pieces.link, minlength=len(routes)) == 1
    if doors and len(doors.places):
        spans = _outside(routes, pieces, spans, doors, metres)
        pieces = pieces.within(spans)
        is_gone = (spans[:, 0] >= spans[:, 1]) & np.array(list(map(bool, routes)))
        ends = components(int(ends.max()) + 1, ends.T[is_gone])[ends]  # a corridor runs on past
    tips = Tips(spans, ends.T.astype(np.int64), pieces.octants(len(routes)))
    pieces, found = without_crowds(pieces, metres)
    near, kept = [], 0
    for one, other in pieces.segments().pairs_in_parts(metres):
        pair = pieces.link[one], pieces.link[other]
        matters = pair[0] != pair[1]
        if (once := matters & is_straight[pair[0]] & is_straight[pair[1]]).any():
            matters[once] = ~_only_cross(pieces.only(one[once]), pieces.only(other[once]), metres)
        near.append(stretches_of(pieces, one[matters], other[matters], metres))
        check_count(kept := kept + len(near[-1].link))
    stretches = in_corridors(Stretches._make(map(np.concatenate, zip(*near, strict=True))), tips)
    bundles = set(_side_by_side(stretches))
    few = [bundle for bundle in bundles if 2 < len(bundle) <= _FEW]
    asked = stretches.only(np.isin(stretches.link, [*frozenset().union(*few)]))
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for link, other in zip(asked.link.tolist(), asked.other.tolist(), strict=True):
        neighbours[link].add(other)
    found |= bundles.difference(few) | {t for bundle in few for t in _cliques(bundle, neighbours)}
    return sorted(tuple(sorted(trench)) for trench in _largest(found))


def names_by_link(trenches: Sequence[Sequence[int]], links: int) -> list[list[str]]:
    names: list[list[str]] = [[] for _ in range(links)]
    for number, trench in enumerate(trenches, 1):
        name = f"trench-{number}"
        for link in trench:
            names[link].append(name)
    return names


def _outside(
    routes: Sequence[Route], pieces: Pieces, whole: Floats, doors: Doors, metres: float
) -> Floats:
    """By link, its span from where it leaves the door at its start to where it enters another."""
    tips = tips_of(routes).reshape(-1, 2)
    drawn, door = np.flatnonzero(np.isfinite(tips[:, 0])), np.full_like(tips, np.nan)
    feet = Segments(doors.places, doors.places).nearest(tips[drawn], metres)
    door[drawn[feet.point]] = feet.place
    spans = np.where(np.isnan(door[:, 0]).reshape(-1, 2), whole, whole[:, ::-1])
    for tip, (sign, first) in enumerate([(1, np.minimum), (-1, np.maximum)]):
        own = pieces.only(np.isfinite(door[2 * pieces.link + tip, 0]))
        centre = door[2 * own.link + tip]
        to_door, along = (
            in_metres(x, centre[:, 1]) for x in (wrapped(centre - own.start), own.step)
        )
        square = dot(along, along)
        chord = np.sqrt((metres**2 * square - cross(along, to_door) ** 2).clip(0))
        share = (dot(along, to_door) + sign * chord) / square  # at which it meets the rim
        leaves = sign * (share - 0.5) < 0.5
        at = own.before + share.clip(0, 1) * own.length
        first.at(spans[:, tip], own.link[leaves], at[leaves])
    most = doors.share * np.diff(whole)
    return np.asarray(spans.clip(whole - most, whole + most))


def _only_cross(one: Pieces, other: Pieces, metres: float) -> np.ndarray:
    """Whether they part again within 100 m, and before either ends.

    For speed alone: straight links, as between hubs and their sites, cross in their millions.
    """
    along, between, step = one.ways_to(other)
    turn = cross(along, step)
    with np.errstate(divide="ignore", invalid="ignore"):
        half = metres * np.sqrt(dot(along, along) * dot(step, step)) / np.abs(turn)
        room = [
            (0.5 - np.abs(cross(between, way) / turn - 0.5)) * own.length
            for way, own in ((step, one), (along, other))
        ]
        return np.asarray((2.1 * half < SHORTEST) & (np.minimum(*room) > 2 * half))


def _side_by_side(stretches: Stretches) -> Iterator[frozenset[int]]:
    """Walk along each link, and give it with those beside it wherever they are most."""
    count = len(stretches.link)
    order = np.lexsort((np.r_[stretches.start, stretches.end], np.tile(stretches.link, 2)))
    turn = np.empty_like(order)  # of each stretch's start, and then of each one's end
    turn[order] = np.arange(2 * count)
    peaks = np.flatnonzero((order[:-1] < count) & (order[1:] >= count))
    first, last = np.searchsorted(peaks, turn).reshape(2, -1)
    stretch, rank = spread(last - first)
    peak = first[stretch] + rank
    beside = stretches.other[stretch[np.argsort(peak, kind="stable")]]
    bounds = pairwise([0, *np.bincount(peak).cumsum().tolist()])
    for link, (start, end) in zip(stretches.link[order[peaks]].tolist(), bounds, strict=True):
        yield frozenset([link, *beside[start:end].tolist()])


def _cliques(bundle: frozenset[int], neighbours: Mapping[int, set[int]]) -> list[frozenset[int]]:
    if all(len(bundle - neighbours[link]) == 1 for link in bundle):
        return [bundle]
    import networkx as nx

    graph = nx.Graph((link, other) for link in bundle for other in bundle & neighbours[link])
    return list(map(frozenset, nx.find_cliques(graph)))


def _largest(trenches: set[frozenset[int]]) -> Iterator[frozenset[int]]:
    """Those that are no part of another."""
    containing: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
    for trench in sorted(trenches, key=len, reverse=True):
        if not any(map(trench.issubset, containing[min(trench)])):
            yield trench
            for link in trench:
                containing[link].append(trench)
