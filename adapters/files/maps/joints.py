"""Which nodes the lines of a map join.

A line that names its ends joins those nodes. Any other end joins whatever is at its coordinates,
to the centimetre: a point, a named end, or else a new node that is called after its place. Nothing
is snapped or split, since that would invent links; what nearly joins is pointed out instead.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from kdst_stream.adapters.files.maps.geometry import great_circle_km
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.model.budget import Progress
from kdst_stream.model.input.reading import Doubt
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, some

Place: TypeAlias = tuple[float, float]

_DIGITS = 7
_NEAR = 1e-4  # degrees: about ten metres
_FAR_KM = 10


def place_of(point: Sequence[float] | Floats) -> Place:
    return round(float(point[0]), _DIGITS) + 0.0, round(float(point[1]), _DIGITS) + 0.0


def name_of(place: Place) -> str:
    """With no comma, so that it can stand in a list of nodes."""
    return " ".join(np.format_float_positional(degrees, trim="-") for degrees in place)


def stitched(parts: Sequence[Floats]) -> Route:
    """Join the parts of one line where they meet end to end, in whatever order they come."""
    route: list[Floats] = []
    for part in parts:
        for position in reversed(range(max(len(route) - 100, 0), len(route))):
            if (whole := _end_to_end(route[position], part)) is not None:
                part = whole
                del route[position]
        route.append(part)
    return route


def _end_to_end(line: Floats, part: Floats) -> Floats | None:
    for first, second in (line, part), (line, part[::-1]), (part, line), (part[::-1], line):
        if place_of(first[-1]) == place_of(second[0]):
            return np.concatenate([first, second[1:]])
    return None


def join_lines(
    links: Table, routes: Sequence[Route], points: Sequence[tuple[Place, str]], note: Progress
) -> tuple[list[list[str]], list[Doubt]]:
    """The sources and the targets, and what looks wrong about them."""
    source, target = links.column("source"), links.column("target")
    if source is None or target is None:  # a lone "source" says where the data is from
        ends = [[""] * links.size, [""] * links.size]
    else:
        ends = [source.tolist(), target.tolist()]
    tips = {row: (place_of(r[0][0]), place_of(r[-1][-1])) for row, r in enumerate(routes) if r}
    doubts = list(_scattered(links, ends, tips))
    at = {
        tip: end[row] for row in tips for end, tip in zip(ends, tips[row], strict=True) if end[row]
    }
    at |= dict(reversed(points))
    by_place = [row for row in tips if not all(end[row] for end in ends)]
    for row in by_place:
        for end, tip in zip(ends, tips[row], strict=True):
            end[row] = end[row] or at.setdefault(tip, name_of(tip))
    if by_place:
        note(f"{links.name}: joined {counted(len(by_place), 'line')} by their ends' coordinates")
        doubts += _near_misses(links.name, at, points)
        doubts += _passed_by(links, {row: routes[row] for row in by_place}, at, tips)
    return ends, doubts


def _scattered(
    links: Table, ends: list[list[str]], tips: Mapping[int, tuple[Place, Place]]
) -> Iterator[Doubt]:
    """Lines that name one node but end far apart: "start" and "end" may be dates."""
    first: dict[str, int] = {}
    pairs = [
        (first.setdefault(end[row], row), row, end[row]) for row in tips for end in ends if end[row]
    ]
    if not pairs:
        return
    one = np.array([tips[earlier] for earlier, _, _ in pairs])
    other = np.array([tips[row] for _, row, _ in pairs])
    apart = np.min(
        [great_circle_km(one[:, a], other[:, b]) for a in (0, 1) for b in (0, 1)], axis=0
    )
    if apart.max() > _FAR_KM:
        earlier, row, node = pairs[apart.argmax()]
        yield Doubt(
            "names",
            f"{links.name}: {links.place(earlier)} and {links.place(row)} both end at {node!r}, "
            f"but {apart.max():,.0f} km apart; --column source= joins lines by their coordinates",
        )


def _near_misses(
    name: str, at: Mapping[Place, str], points: Sequence[tuple[Place, str]]
) -> Iterator[Doubt]:
    cells: defaultdict[tuple[int, int], list[tuple[Place, str]]] = defaultdict(list)
    misses = []
    for (x, y), node in dict.fromkeys([*at.items(), *points]):
        column, row = int(x // _NEAR), int(y // _NEAR)
        around = product(range(column - 1, column + 2), range(row - 1, row + 2))
        near = (
            other
            for cell in around
            for (east, north), other in cells.get(cell, ())
            if other != node and max(abs(east - x), abs(north - y)) <= _NEAR
        )
        if (other := next(near, None)) is not None:
            misses.append(f"{other!r} and {node!r}")
        cells[column, row].append(((x, y), node))
    if misses:
        advice = "if they are one, snap them together or name the lines' ends"
        yield Doubt("names", f"{name}: {some(misses)} are within some 10 m, but apart; {advice}")


def _passed_by(
    links: Table,
    routes: Mapping[int, Route],
    at: Mapping[Place, str],
    tips: Mapping[int, tuple[Place, Place]],
) -> Iterator[Doubt]:
    passed = [
        f"{at[place]!r} on {links.place(row)}"
        for row, route in routes.items()
        for line in route
        for place in map(place_of, line.tolist())
        if place in at and place not in tips[row]
    ]
    if passed:
        text = "a line passes a node without joining it; split the line there"
        yield Doubt("reach", f"{links.name}: {text}: {some(passed)}")
    if broken := [links.place(row) for row, route in routes.items() if len(route) > 1]:
        text = "a line in separate parts is one link, from its first position to its last"
        yield Doubt("reach", f"{links.name}: {text}; split it if they are several: {some(broken)}")
