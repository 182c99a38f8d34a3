"""How far whole paths run near each other, wherever that is and however briefly."""

from collections.abc import Sequence

import numpy as np

from kdst_stream.adapters.gis.geometry import lines_of, on_earth, reversed_route
from kdst_stream.adapters.gis.trenches.pieces import Pieces
from kdst_stream.adapters.gis.trenches.stretches import stretches_of, united
from kdst_stream.adapters.tables.settings import TRENCH
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network


def shared_km(network: Network, paths: Sequence[Sequence[Link]]) -> float | None:
    """The most that any path runs within a trench's width of others, but for its two doors.

    None unless every link has a route on the Earth.
    """
    if network.geometry is None or len(paths) < 2:
        return None
    row = {id: row for row, id in enumerate(network.link_ids)}
    routes: list[list[np.ndarray]] = [[] for _ in paths]
    for whole, path in zip(routes, paths, strict=True):
        for link in path:
            if not (route := network.geometry[row[link.id]]):
                return None
            is_forward = network.nodes[network.source[row[link.id]]] == link.source
            whole += route if is_forward else reversed_route(route)
    if not on_earth(lines_of(routes)[0].points):
        return None
    metres, pieces = network.reading.choices.get("trench", TRENCH), Pieces.of(routes)
    pieces = pieces.within(pieces.spans(len(paths)) + np.array([metres, -metres]))
    one, other = pieces.segments().pairs(metres)
    apart = pieces.link[one] != pieces.link[other]
    near = stretches_of(pieces, one[apart], other[apart], metres)
    path_of, start, end = united(near.link, near.start, near.end)
    return round(float(np.bincount(path_of, end - start, 1).max()) / 1000, 3)
