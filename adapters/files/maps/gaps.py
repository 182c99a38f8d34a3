"""Signs that a map was drawn for the eye, and needs joining before it is a network."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from kdst_stream.adapters.files.maps.geometry import (
    Place,
    keys_of,
    lengths_km,
    lines_of,
    metres_between,
    name_of,
    place_of,
    tips_of,
)
from kdst_stream.adapters.files.maps.nearby import Segments
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.model.network import Route
from kdst_stream.model.reading import Doubt
from kdst_stream.model.words import counted

_NEAR = 10.0  # metres
_WIDE = 100.0  # metres


def unjoined(
    links: Table,
    routes: Sequence[Route],
    ends: Sequence[Sequence[str]],
    by_place: Sequence[int],
    nodes: Sequence[tuple[str, Place]],
    settings: FileSettings,
) -> Iterator[Doubt]:
    """`by_place` are the links that were joined by their coordinates, and `nodes` all places."""
    signs = [
        *_passed(links, routes, ends, by_place, nodes),
        *_loose(ends, nodes),
        *_shared_points([routes[row] for row in by_place]),
    ]
    if signs:
        text = f"{links.name} needs joining: {'; '.join(signs)}"
        yield Doubt("reach", f"{text}. To join it: {_command(links.name, settings)}")


def bridged(links: Table, routes: Sequence[Route]) -> Iterator[Doubt]:
    """A line that names both its ends is believed, though it is drawn with a gap."""
    for row, route in enumerate(routes):
        gaps = (
            min(metres_between(one[a], other[b]) for a in (0, -1) for b in (0, -1))
            for one, other in pairwise(route)
        )
        if len(route) > 1 and (gap := max(gaps)) > _WIDE:
            text = f"is one link, as it names its ends, but has parts {gap / 1000:,.1f} km apart"
            advice = "draw what is missing, or empty the names if nothing runs there"
            yield Doubt("reach", f"{links.name}, {links.place(row)}: {text}; {advice}")
            return


def _passed(
    links: Table,
    routes: Sequence[Route],
    ends: Sequence[Sequence[str]],
    by_place: Sequence[int],
    nodes: Sequence[tuple[str, Place]],
) -> Iterator[str]:
    """Nodes beside a line that ends neither at them nor a short link away."""
    lines, route = lines_of([routes[row] for row in by_place])
    row = np.array(by_place)[route[lines.owner[lines.starts]]]
    index = {id: number for number, id in enumerate({*ends[0], *ends[1], *dict(nodes)})}
    joined = np.array([[index[id] for id in end] for end in ends])
    feet = Segments.of(lines).around(np.array([place for _, place in nodes]), _NEAR)
    node, link = np.array([index[id] for id, _ in nodes])[feet.point], row[feet.segment]
    short = joined[:, lengths_km(routes) * 1000 <= 2 * _NEAR]
    beside = np.concatenate([short[0] * len(index) + short[1], short[1] * len(index) + short[0]])
    apart = (joined[:, link] != node) & ~np.isin(joined[:, link] * len(index) + node, beside)
    if len((feet := feet.only(apart.all(axis=0))).point):
        first = int(feet.point.argmin())
        yield (
            f"{counted(len(set(feet.point.tolist())), 'node')} within {_NEAR:g} m of a line that "
            f"passes without joining, such as {nodes[feet.point[first]][0]!r} by "
            f"{links.place(int(row[feet.segment[first]]))}"
        )


def _loose(ends: Sequence[Sequence[str]], nodes: Sequence[tuple[str, Place]]) -> Iterator[str]:
    linked = {*ends[0], *ends[1]}
    if loose := [id for id in dict(nodes) if id not in linked]:
        yield f"{counted(len(loose), 'point')} on no link, such as {loose[0]!r}"


def _shared_points(routes: Sequence[Route]) -> Iterator[str]:
    """Crossroads at which no line ends. Where two lines part there are only three ways out."""
    lines, _ = lines_of(routes)
    keys, first, point = np.unique(keys_of(lines.points), return_index=True, return_inverse=True)
    one, other = point[lines.starts], point[lines.starts + 1]
    one, other = one[one != other], other[one != other]
    ways = np.unique(np.concatenate([one * len(keys) + other, other * len(keys) + one]))
    forks = np.bincount(ways // len(keys), minlength=len(keys)) > 3
    forks &= ~np.isin(keys, keys_of(tips_of(routes).reshape(-1, 2)))
    if forks.any():
        place = name_of(place_of(lines.points[first[forks.argmax()]]))
        count = counted(int(forks.sum()), "point")
        yield f"{count} that lines share but run through, as at {place}"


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
