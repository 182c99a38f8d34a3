"""Seeded street maps, as a surveyor leaves them, for `make-network` to join."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

CRS, CORNER = "EPSG:25832", (600_000, 5_600_000)
BLOCK = 150  # metres


class Town(NamedTuple):
    """In metres."""

    lines: list[np.ndarray]  # as a surveyor leaves them
    sites: dict[str, np.ndarray]
    corners: np.ndarray
    streets: list[tuple[int, int]]  # between corners: the network that the lines really are


def town(side: int, sites: int, seed: int) -> Town:
    """Crooked blocks. Lines run on round corners, miss them by a metre or so, and some are drawn
    twice. Where both diagonals of a block are streets, one is a bridge."""
    rng = np.random.default_rng(seed)
    corners = BLOCK * np.indices((side, side)).reshape(2, -1).T + rng.uniform(-20, 20, (side**2, 2))
    grid = np.arange(side**2).reshape(side, side)
    straight = np.r_[
        np.c_[grid[:-1].ravel(), grid[1:].ravel()], np.c_[grid[:, :-1].ravel(), grid[:, 1:].ravel()]
    ]
    straight = straight[rng.random(len(straight)) < 0.8]
    blocks = grid[:-1, :-1].ravel()[rng.random((side - 1) ** 2) < 0.05]
    diagonal = np.r_[np.c_[blocks, blocks + side + 1], np.c_[blocks + 1, blocks + side]]
    streets = list(map(tuple, np.r_[straight, diagonal].tolist()))
    lines = []
    for walk in _walks(streets, rng):
        points = corners[walk]
        points[[0, -1]] += rng.uniform(-1, 1, (2, 2)) * (rng.random((2, 1)) < 0.4)
        lines.append(points)
        if rng.random() < 0.05:
            lines.append(np.insert(points, 1, points[:2].mean(axis=0), axis=0)[::-1])
    places = {}
    for number, street in enumerate(rng.choice(len(straight), sites, replace=False)):
        start, end = corners[straight[street]]
        aside = (end - start)[::-1] * (1, -1) * rng.uniform(0.06, 0.1)
        places[f"site{number}"] = (start + end) / 2 + aside
    return Town(lines, places, corners, streets)


def _walks(streets, rng):
    """Each street is in one walk, of up to five."""
    left = {}
    for one, other in streets:
        left.setdefault(one, []).append(other)
        left.setdefault(other, []).append(one)
    for start in rng.permutation(list(left)).tolist():
        while left[start]:
            walk = [start]
            while left[walk[-1]] and len(walk) < 6:
                walk.append(left[walk[-1]].pop())
                left[walk[-1]].remove(walk[-2])
            yield walk


def write(drawn: Town, folder: Path) -> None:
    import pyogrio.raw

    shapes = shapely.to_wkb([shapely.LineString(line + CORNER) for line in drawn.lines])
    pyogrio.raw.write(folder / "streets.gpkg", shapes, [], [], geometry_type="LineString", crs=CRS)
    rows = (f"{name},{x + CORNER[0]},{y + CORNER[1]}\n" for name, (x, y) in drawn.sites.items())
    (folder / "sites.csv").write_text("id,x,y\n" + "".join(rows))
