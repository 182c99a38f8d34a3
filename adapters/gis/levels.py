"""Which lines lie above or below others, and so do not meet them where the plan says that they do.

A line has a *storey* at each of its positions: 0 on the ground, and otherwise from its `layer`,
from `bridge` or `tunnel`, or from the z-levels of its ends. It may also have heights in metres. Two
lines are on one level at a place unless either measure tells them apart there.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from kdst_stream.adapters.gis.features import Feature, Map
from kdst_stream.adapters.gis.geometry import DIGITS, Indices, Lines, keys_of, lines_of
from kdst_stream.adapters.tables.columns import key_of
from kdst_stream.adapters.tables.table import cell_text
from kdst_stream.model.types import Bools, Floats
from kdst_stream.model.words import truth

_HEADROOM = 3.0  # metres
_STOREY = re.compile(r"[+-]?[0-9](\.0)?")
_Z_LEVELS = re.compile(r"(f|from|t|to)(zlev|zlevel|elev)")
_ON_THE_GROUND = "", "f", "building_passage", "low_water_crossing", "boardwalk"


class Levels:
    """Of some lines, which are known by their positions in `features`."""

    def __init__(self, features: Sequence[Feature], ends: Floats) -> None:
        """`ends` is what `storeys_of` gives, which must be asked for each file by itself."""
        self._features, self.ends = features, ends
        self.is_joined = np.array([feature.is_joined for feature in features], np.bool_)
        self._has_heights = np.array([bool(feature.heights) for feature in features], np.bool_)
        self.differ = bool(self.ends.any() or self._has_heights.any())

    def alike(self, one: Indices, other: Indices, places: Floats) -> Bools:
        """Whether these pairs of lines are on one level, each near its place."""
        apart = np.abs(self.storeys(one, places) - self.storeys(other, places)) >= 0.5
        if (both := self._has_heights[one] & self._has_heights[other]).any():
            own, others = (self._along(x[both], places[both], True) for x in (one, other))
            apart[both] |= np.abs(own - others) > _HEADROOM
        return np.asarray(~apart)

    def storeys(self, lines: Indices, places: Floats) -> Floats:
        found = self.ends[lines, 0]
        if (ramps := found != self.ends[lines, 1]).any():
            found[ramps] = self._along(lines[ramps], places[ramps], False)
        return np.asarray(found)

    def _along(self, lines: Indices, places: Floats, heights: bool) -> Floats:
        """The height or the storey where each line comes nearest to its place."""
        needed, which = np.unique(lines, return_inverse=True)
        shapes = np.array([self._shape(line, heights) for line in needed.tolist()])[which]
        way = shapely.line_locate_point(shapes, shapely.points(places))
        return np.asarray(shapely.get_z(shapely.line_interpolate_point(shapes, way)))

    def _shape(self, line: int, heights: bool) -> Any:
        feature = self._features[line]
        points = np.concatenate(feature.parts)
        way = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
        z = (
            np.concatenate(feature.heights)
            if heights
            else np.interp(way, way[[0, -1]], self.ends[line])
        )
        return shapely.LineString(np.c_[points, z])


def kept_apart(drawn: Map) -> Map:
    """With a centimetre between the levels that share a place, since a point is known by its place.

    A bridge begins where a road ends. So of lines that have one storey throughout, only those are
    moved that run on past the place, while others run on past it on another storey.
    """
    rows = [row for row, f in enumerate(drawn.features) if f.kind == "line" and not f.is_joined]
    features = [drawn.features[row] for row in rows]
    if not features or not (levels := Levels(features, storeys_of(features))).differ:
        return drawn
    lines, feature = lines_of([line.parts for line in features])
    line, keys = feature[lines.owner], keys_of(lines.points)
    ways = lines.degree
    _, place, count = np.unique(keys, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(count[place] > 1)
    storey = levels.storeys(line[shared], lines.points[shared]).round()
    heights = (f.heights or [np.full(len(part), np.nan) for part in f.parts] for f in features)
    height = np.concatenate([z for of_line in heights for z in of_line])
    has_z_levels = any(map(_Z_LEVELS.fullmatch, _names(features).values()))
    at: defaultdict[int, list[tuple[float, float, int]]] = defaultdict(list)
    for point, own in zip(shared.tolist(), storey.tolist(), strict=True):
        at[place[point]].append((own, height[point], point))
    points = lines.points.copy()
    for met in at.values():
        for rank, level in enumerate(_levels_at(met, ways, has_z_levels)):
            points[level, 0] += rank * 10.0**-DIGITS
    parts, moved = iter(Lines(points, lines.owner).apart(len(feature))), list(drawn.features)
    for row in rows:
        moved[row] = moved[row]._replace(parts=[next(parts) for _ in moved[row].parts])
    return drawn._replace(features=moved)


def _levels_at(
    met: Sequence[tuple[float, float, int]], ways: Indices, has_z_levels: bool
) -> Iterator[list[int]]:
    """The points at one place, level by level from the ground. Each has its storey and height."""
    by_storey: defaultdict[float, list[tuple[float, int]]] = defaultdict(list)
    for storey, height, point in sorted(met, key=lambda x: (abs(x[0]), x[0])):
        by_storey[storey].append((height, point))
    levels = list(by_storey.values())
    if not has_z_levels:
        passing = [x for x in levels if sum(ways[point] for _, point in x) > 1][1:]
        levels = [[entry for x in levels if x not in passing for entry in x], *passing]
    for level in levels:
        points = [point for height, point in level if np.isnan(height)]
        below = np.inf
        for height, point in sorted(x for x in level if not np.isnan(x[0])):
            if height - below > _HEADROOM:
                yield points
                points = []
            points.append(point)
            below = height
        yield points


def _names(features: Sequence[Feature]) -> dict[str, str]:
    return {name: key_of(name) for name in {name for f in features for name in f.properties}}


def storeys_of(features: Sequence[Feature]) -> Floats:
    """By line, its storey at its start and at its end."""
    storeys, names = np.zeros((len(features), 2)), _names(features)

    def cells(name: str) -> list[str]:
        return [cell_text(feature.properties.get(name)).lower() for feature in features]

    for name, key in sorted(names.items()):
        if key in ("bridge", "tunnel"):
            is_so = [
                cell not in _ON_THE_GROUND and truth(cell) is not False for cell in cells(name)
            ]
            storeys[is_so] = 1 if key == "bridge" else -1
    for name, key in sorted(names.items()):
        ends = _Z_LEVELS.fullmatch(key)
        if (ends or key == "layer") and (said := _as_storeys(cells(name))) is not None:
            side = slice(None) if not ends else slice(1) if key[0] == "f" else slice(1, 2)
            storeys[said != 0, side] = said[said != 0, None]
    return storeys


def _as_storeys(cells: Sequence[str]) -> Floats | None:
    """None unless most are. A `layer` is as often the name of a folder, or of a part of a file."""
    known: Mapping[str, float] = {x: float(x) for x in set(cells) if _STOREY.fullmatch(x)}
    said = np.array([known.get(cell, np.nan if cell else 0) for cell in cells])
    is_of_storeys = 2 * np.isnan(said).sum() < sum(map(bool, cells)) and (said == 0).any()
    return np.nan_to_num(said) if is_of_storeys else None
