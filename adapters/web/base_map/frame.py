"""Where on the Earth a network lies, if it does.

A map of the whole Earth has its edge at some meridian, the *seam*. It is put where the network
leaves most room, so that one around the Pacific is drawn in one piece.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.model.network import Network
from kdst_stream.model.types import Floats

_MOST_ROUTES = 5000  # that are looked at


class MapFrame(NamedTuple):
    """In degrees. `west` and `east` lie within the turn that begins at the seam."""

    seam: float
    west: float
    south: float
    east: float
    north: float


def frame_of(network: Network, surely_degrees: bool = False) -> MapFrame | None:
    """None if too few nodes have places, or if those look like a plan in some other unit."""
    if network.coordinates is None:
        return None
    points = network.coordinates[np.isfinite(network.coordinates).all(axis=1)]
    if len(points) < max(2, len(network.nodes) / 2):
        return None
    if routes := network.geometry:
        some = (routes[row] for row in range(0, len(routes), 1 + len(routes) // _MOST_ROUTES))
        points = np.concatenate([points, *(line for route in some for line in route)])
    if (np.abs(points) > (360, 90)).any():
        return None
    if not (surely_degrees or routes) and _is_sketch(points):
        return None
    seam = _seam(points[:, 0])
    east, north = seam + (points[:, 0] - seam) % 360, points[:, 1]
    return MapFrame(seam, *map(float, (east.min(), north.min(), east.max(), north.max())))


def _is_sketch(points: Floats) -> bool:
    """People draw on a grid from the origin, and programs in a unit square."""
    return bool((np.abs(points) <= 1).all() or ((points >= 0) & (points % 1 == 0)).all())


def _seam(longitudes: Floats) -> float:
    """The middle of the widest gap, or of the one at 180 degrees unless that is much narrower.

    >>> _seam(np.array([-10.0, 30])), _seam(np.array([170.0, -160]))
    (-170.0, 5.0)
    """
    ordered = np.unique((longitudes + 180) % 360 - 180)
    before = np.concatenate([ordered[-1:] - 360, ordered[:-1]])
    gaps = ordered - before
    widest = 0 if gaps[0] >= min(gaps.max() / 2, 180) else int(gaps.argmax())
    return float(before[widest] + gaps[widest] / 2)
