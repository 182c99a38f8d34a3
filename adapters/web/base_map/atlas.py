"""Land and borders from Natural Earth: the part around a frame, as finely as a screen shows it.

`world.npz` holds the whole Earth, and `remake` makes it. A page gets a square some times as wide
as its network, so that it fills a window of any shape.
"""

import math
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from kdst_stream.adapters.web.base_map.frame import MapFrame

Shapes: TypeAlias = NDArray[Any]

GRID = 0.004  # degrees; all points in the file are multiples of it
KINDS = {"land": shapely.GeometryType.POLYGON, "borders": shapely.GeometryType.LINESTRING}

_NARROWEST = 0.2  # degrees; on a smaller map a coast that may be a kilometre out would mislead
_WIDTHS = 3.5  # of the square, in those of the frame
_DETAIL = 1500  # steps across the frame
_MOST_POINTS = 30_000
_POLE = 85.0  # where Mercator's map ends


@lru_cache(8)  # a watcher's designs share their network
def atlas_of(frame: MapFrame) -> dict[str, Any] | None:
    """Each line is x, y and then the steps to its further points, all in units of `step`."""
    squeeze = max(0.1, math.cos(math.radians((frame.south + frame.north) / 2)))
    span = max(frame.east - frame.west, (frame.north - frame.south) / squeeze)
    if span * squeeze < _NARROWEST:
        return None
    x, y = (frame.west + frame.east) / 2, (frame.south + frame.north) / 2
    across, up = min(180.0, _WIDTHS * span / 2), _WIDTHS * span / 2 * squeeze
    box = x - across, max(y - up, -_POLE), x + across, min(y + up, _POLE)
    step = max(GRID, span * squeeze / _DETAIL)
    land, borders = (_within(_world(kind), box, step) for kind in KINDS)
    lines = {"land": shapely.get_rings(land), "borders": borders}
    while True:
        lines = {kind: _simplified(some, step) for kind, some in lines.items()}
        if sum(shapely.get_num_coordinates(some).sum() for some in lines.values()) <= _MOST_POINTS:
            break
        step *= 1.5
    return {"box": box, "step": step} | {kind: _steps(some, step) for kind, some in lines.items()}


@cache
def _world(kind: str) -> Shapes:
    with files(__package__).joinpath("world.npz").open("rb") as file, np.load(file) as stored:
        points = stored[kind].cumsum(axis=1).T * GRID
        offsets = [stored[name] for name in sorted(stored) if name.startswith(f"{kind} ")]
    return np.asarray(shapely.from_ragged_array(KINDS[kind], points.copy(), offsets))


def _within(shapes: Shapes, box: tuple[float, float, float, float], step: float) -> Shapes:
    """The box may reach past 180 degrees, where the Earth begins again."""
    west, south, east, north = box
    shapes, parts = shapes[shapely.length(shapes) > 4 * step], []
    for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)):
        shift = np.array([360.0 * turn, 0])
        inside = shapely.clip_by_rect(shapes, west - shift[0], south, east - shift[0], north)
        parts.append(shapely.transform(shapely.get_parts(inside), shift.__add__))
    return np.concatenate(parts)


def _simplified(lines: Shapes, step: float) -> Shapes:
    simple = shapely.simplify(lines, step / 2, preserve_topology=False)
    return np.asarray(simple[shapely.length(simple) > 4 * step])


def _steps(lines: Shapes, step: float) -> list[list[int]]:
    units = (np.rint(shapely.get_coordinates(line) / step).astype(int) for line in lines)
    return [np.diff(points, axis=0, prepend=0).ravel().tolist() for points in units]
