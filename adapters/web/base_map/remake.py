"""Make `world.npz` from the TopoJSON of the npm package world-atlas. README.md says how."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from kdst_stream.adapters.web.base_map.atlas import GRID, Shapes
from kdst_stream.model.types import Floats

_TOLERANCE = 0.008  # degrees
_LEAST_ISLAND = 0.0003  # square degrees, or some 3 km²


def remake(countries: Path, output: Path) -> None:
    topology = json.loads(countries.read_text("utf-8"))
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    arrays: dict[str, Any] = {}
    for kind, shapes in ("land", _land(topology, arcs)), ("borders", _borders(topology, arcs)):
        _, points, offsets = shapely.to_ragged_array(shapes)
        arrays[kind] = np.diff(np.rint(points.T / GRID), prepend=0).astype(np.int32, order="C")
        arrays |= {f"{kind} {level}": offset for level, offset in enumerate(offsets)}
    np.savez_compressed(output, **arrays)


def _land(topology: Any, arcs: list[Floats]) -> Shapes:
    """A ring inside another is a lake."""
    outlines = (_outline(ring, arcs) for ring in _rings(topology["objects"]["land"]))
    rings = [_flat(points) for points in outlines if len(points) > 3]
    rings = [ring for ring in rings if ring.area > _LEAST_ISLAND]
    inner, outer = shapely.STRtree(rings).query(rings, "within")
    lakes = set(inner[inner != outer].tolist())
    land = shapely.union_all([ring for row, ring in enumerate(rings) if row not in lakes])
    land = land.difference(shapely.union_all([rings[row] for row in lakes]))
    return np.asarray(shapely.get_parts(shapely.set_precision(land, GRID)))


def _outline(numbers: list[int], arcs: list[Floats]) -> Floats:
    return np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers])


def _flat(points: Floats) -> BaseGeometry:
    """The source's rings lie on a sphere. This one is flat, and cut at 180 degrees."""
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[0, 0] - points[-1, 0]) > 180:  # around the south pole
        points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
    flat = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    flat = flat.simplify(_TOLERANCE)
    turns = shapely.union_all([translate(flat, shift) for shift in (-360, 0, 360)])
    return turns.intersection(shapely.box(-180, -90, 180, 90)).buffer(0)  # less stray lines


def _borders(topology: Any, arcs: list[Floats]) -> Shapes:
    """The arcs that two countries share."""
    rings = _rings(topology["objects"]["countries"])
    uses = Counter(max(number, ~number) for ring in rings for number in ring)
    shared = [arcs[n] for n, count in uses.items() if count > 1 and np.ptp(arcs[n][:, 0]) < 180]
    lines = shapely.line_merge(shapely.MultiLineString(shared)).simplify(_TOLERANCE)
    return np.asarray(shapely.get_parts(lines))


def _rings(collection: Any) -> Iterator[list[int]]:
    for shape in collection["geometries"]:
        for polygon in [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]:
            yield from polygon


if __name__ == "__main__":
    remake(Path(sys.argv[1]), Path(__file__).with_name("world.npz"))
