"""Signs that a map was drawn for the eye, and needs joining before it is a network.

Each sign is a join that `make-network` might make. Take the map's connected parts as points and
the joins as lines between them. A join on a cycle of those could give any node there another path.
Where there is no cycle, joins only attach parts, which matters to the nodes of those parts alone.
"""

import shlex
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import (
    Indices,
    Place,
    components,
    great_circle_km,
    keys_of,
    lengths_km,
    lines_of,
    metres_between,
    name_of,
    place_of,
    tips_of,
)
from kdst_stream.adapters.gis.nearby import Feet, Segments
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Table
from kdst_stream.model.network import Route
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import Bools, Floats
from kdst_stream.model.words import counted

_NEAR = 10.0  # metres
_WIDE = 100.0  # metres
_REACH = 1000.0  # metres, within which `make-network` ties a point to a line


class _Drawn(NamedTuple):
    """The map with its nodes numbered."""

    links: Table
    routes: Sequence[Route]
    ends: Indices  # by link, its two nodes
    by_place: Indices  # the links that were joined by their coordinates
    ids: Sequence[str]
    placed: Indices  # a node for each of `places`
    places: Floats


class _Sign(NamedTuple):
    text: str
    joins: Indices  # rows of two nodes whose parts would meet


def unjoined(
    links: Table,
    routes: Sequence[Route],
    ends: Sequence[Sequence[str]],
    by_place: Sequence[int],
    nodes: Sequence[tuple[str, Place]],
    settings: FileSettings,
) -> Iterator[Ambiguity]:
    """`by_place` are the links that were joined by their coordinates, and `nodes` all places.

    The ambiguity's `values` are the nodes to which joining could give another path.
    """
    ids = list(dict.fromkeys([*ends[0], *ends[1], *dict(nodes)]))
    index = {id: number for number, id in enumerate(ids)}
    numbered = np.array([[index[id] for id in end] for end in ends]).T
    placed, places = np.array([index[id] for id, _ in nodes]), np.array([at for _, at in nodes])
    drawn = _Drawn(links, routes, numbered, np.array(by_place), ids, placed, places)
    if signs := [*_passed(drawn), *_loose(drawn), *_shared_points(drawn)]:
        at_stake = _at_stake(drawn, np.concatenate([sign.joins for sign in signs]))
        yield Ambiguity(
            "reach",
            f"{links.name} needs joining: {'; '.join(sign.text for sign in signs)}. If nothing "
            f"joins there, use {option('as_drawn', True)}. "
            f"To join it: {_command(links.name, settings)}",
            values=tuple(compress(ids, at_stake)),
        )


def _at_stake(drawn: _Drawn, joins: Indices) -> Bools:
    """By node. Of parts that are only attached to each other, the largest gains nothing itself."""
    count = len(drawn.ids)
    part, whole = components(count, drawn.ends), components(count, np.r_[drawn.ends, joins])
    parts = np.bincount(whole[np.unique(part)], minlength=count)
    has_cycle = np.bincount(whole[joins[:, 0]], minlength=count) >= parts
    rank = np.bincount(part)[part] * count + part
    largest = np.zeros(count, np.int64)
    np.maximum.at(largest, whole, rank)
    return np.asarray(has_cycle[whole] | (rank < largest[whole]))


def bridged(links: Table, routes: Sequence[Route]) -> Iterator[Ambiguity]:
    """A line that names both its ends is one link, though it may be drawn with a gap."""
    for row, route in enumerate(routes):
        gaps = (
            min(metres_between(one[a], other[b]) for a in (0, -1) for b in (0, -1))
            for one, other in pairwise(route)
        )
        if len(route) > 1 and (gap := max(gaps)) > _WIDE:
            text = f"is one link, as it names its ends, but has parts {gap / 1000:,.1f} km apart"
            advice = (
                "draw what is missing, empty the names if nothing runs there, "
                f"or use {option('exact_names', True)} to believe them"
            )
            yield Ambiguity("names", f"{links.name}, {links.place(row)}: {text}; {advice}")
            return


def _passed(drawn: _Drawn) -> Iterator[_Sign]:
    """Nodes beside a line that ends neither at them nor a short link away."""
    segments, link_of = _segments(drawn, drawn.by_place)
    feet = segments.around(drawn.places, _NEAR)
    node, link, count = drawn.placed[feet.point], link_of[feet.segment], len(drawn.ids)
    short = drawn.ends[lengths_km(drawn.routes) * 1000 <= 2 * _NEAR]
    beside = np.r_[short @ [count, 1], short @ [1, count]]
    tips = drawn.ends[link].T
    apart = ((tips != node) & ~np.isin(tips * count + node, beside)).all(axis=0)
    if apart.any():
        feet, node, link = feet.only(apart), node[apart], link[apart]
        first = int(feet.point.argmin())
        yield _Sign(
            f"{counted(len(np.unique(node)), 'node')} within {_NEAR:g} m of a line that passes "
            f"without joining, such as {drawn.ids[node[first]]!r} by "
            f"{drawn.links.place(int(link[first]))}",
            _joins(drawn, feet, link),
        )


def _joins(drawn: _Drawn, feet: Feet, link: Indices) -> Indices:
    """Each join once, though a gap between two ends is seen from both, and on all their lines."""
    node, count = drawn.placed[feet.point], len(drawn.ids)
    place = np.full((count, 2), np.nan)
    place[drawn.placed] = drawn.places
    tips = drawn.ends[link]
    km = np.column_stack([great_circle_km(feet.place, place[tip]) for tip in tips.T])
    at_a_tip = km * 1000 <= _NEAR
    is_gap = at_a_tip.any(axis=1)
    tip = tips[np.arange(len(tips)), at_a_tip.argmax(axis=1)]
    junction = components(count, np.c_[node, tip][is_gap])
    moved = np.flatnonzero(junction != np.arange(count))
    midway = np.unique(np.c_[junction[node], link][~is_gap], axis=0)
    return np.asarray(
        np.r_[np.c_[moved, junction[moved]], np.c_[midway[:, 0], drawn.ends[midway[:, 1], 0]]]
    )


def _loose(drawn: _Drawn) -> Iterator[_Sign]:
    """Points that would get a drop. One that is too far for that is plainly cut off."""
    loose = np.flatnonzero(~np.isin(drawn.placed, drawn.ends))
    if not len(loose):
        return
    segments, link_of = _segments(drawn, np.arange(len(drawn.routes)))
    feet = segments.nearest(drawn.places[loose], _REACH)
    node, link = drawn.placed[loose[feet.point]], link_of[feet.segment]
    if len(node):
        has_no_join_yet = (feet.metres > _NEAR) | ~np.isin(link, drawn.by_place)
        yield _Sign(
            f"{counted(len(node), 'point')} on no link, such as {drawn.ids[node.min()]!r}",
            np.c_[node, drawn.ends[link, 0]][has_no_join_yet],
        )


def _shared_points(drawn: _Drawn) -> Iterator[_Sign]:
    """Crossroads at which no line ends. Where two lines part there are only three ways out."""
    routes = [drawn.routes[row] for row in drawn.by_place]
    lines, route = lines_of(routes)
    keys, first, point = np.unique(keys_of(lines.points), return_index=True, return_inverse=True)
    one, other = point[lines.starts], point[lines.starts + 1]
    one, other = one[one != other], other[one != other]
    ways = np.unique(np.concatenate([one * len(keys) + other, other * len(keys) + one]))
    forks = np.bincount(ways // len(keys), minlength=len(keys)) > 3
    forks &= ~np.isin(keys, keys_of(tips_of(routes).reshape(-1, 2)))
    if forks.any():
        place = name_of(place_of(lines.points[first[forks.argmax()]]))
        count = counted(int(forks.sum()), "point")
        node = drawn.ends[drawn.by_place[route[lines.owner]], 0]  # by point of a line
        passes_again = forks[point] & (first[point] != np.arange(len(point)))
        yield _Sign(
            f"{count} that lines share but run through, as at {place}",
            np.c_[node, node[first[point]]][passes_again],
        )


def _segments(drawn: _Drawn, links: Indices) -> tuple[Segments, Indices]:
    """Those of these links, and the link of each."""
    lines, route = lines_of([drawn.routes[row] for row in links])
    return Segments.of(lines), links[route[lines.owner[lines.starts]]]


def _command(name: str, settings: FileSettings) -> str:
    path = Path(name)
    suffix = (
        ".geojson"
        if path.suffix.lower() in (".geojson", ".json", ".kml", ".kmz", ".csv")
        else ".gpkg"
    )
    output = path.with_name(f"{path.name.partition('.')[0]}-network{suffix}")
    words = ["kdst-stream", "make-network", as_argument(path)]
    given = {"--sites": settings.nodes, "--crs": settings.crs, "--encoding": settings.encoding}
    words += [word for flag, value in given.items() if value for word in (flag, str(value))]
    return shlex.join([*words, "-o", as_argument(output)])


def as_argument(path: Path) -> str:
    """So that no file is taken for a flag."""
    return f"./{path}" if str(path).startswith("-") else str(path)
