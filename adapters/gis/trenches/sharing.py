"""How far paths and links run near each other, wherever that is and however briefly."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from kdst_stream.adapters.gis.geometry import reversed_route
from kdst_stream.adapters.gis.trenches.pieces import Pieces
from kdst_stream.adapters.gis.trenches.stretches import stretches_of, united
from kdst_stream.analysis.availability.figures import Dig
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network


def shared_km(network: Network, paths: Sequence[Sequence[Link]]) -> float | None:
    """The most that any path runs within a trench's width of others, but for its two doors.

    None unless every link has a route on the Earth.
    """
    if network.geometry is None or network.reading.trenches is None or len(paths) < 2:
        return None
    row = {id: row for row, id in enumerate(network.link_ids)}
    routes: list[list[np.ndarray]] = [[] for _ in paths]
    for whole, path in zip(routes, paths, strict=True):
        for link in path:
            if not (route := network.geometry[row[link.id]]):
                return None
            is_forward = network.nodes[network.source[row[link.id]]] == link.source
            whole += route if is_forward else reversed_route(route)
    metres, pieces = network.reading.trenches.metres, Pieces.of(routes)
    pieces = pieces.within(pieces.spans(len(paths)) + np.array([metres, -metres]))
    one, other = pieces.segments().pairs(metres)
    apart = pieces.link[one] != pieces.link[other]
    near = stretches_of(pieces, one[apart], other[apart], metres)
    path_of, start, end = united(near.link, near.start, near.end)
    return round(float(np.bincount(path_of, end - start, 1).max()) / 1000, 3)


def digs(network: Network, trenches: Sequence[Collection[int]]) -> Iterator[Dig]:
    """The stretches of each link on which one dig would cut others too.

    Only links in one of these trenches count as near. All are given by their positions.
    """
    if not (trenches and network.geometry and network.reading.trenches):
        return
    links = sorted(set[int]().union(*trenches))
    metres = network.reading.trenches.metres
    pieces = Pieces.of([network.geometry[link] for link in links])
    one, other = pieces.segments().pairs(metres)
    apart = pieces.link[one] != pieces.link[other]
    near = stretches_of(pieces, one[apart], other[apart], metres)
    pair, starts, ends = united(near.link * len(links) + near.other, near.start, near.end)
    in_trenches: defaultdict[int, set[int]] = defaultdict(set)
    for number, trench in enumerate(trenches):
        for link in trench:
            in_trenches[link].add(number)
    turns: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)
    for own, beside, start, end in zip(*np.divmod(pair, len(links)), starts, ends, strict=True):
        if in_trenches[links[own]] & in_trenches[links[beside]]:
            turns[own] += (start, links[beside]), (end, links[beside])
    lengths = np.diff(pieces.spans(len(links)))[:, 0]
    for own, its_turns in turns.items():
        cut = frozenset([links[own]])
        for (at, comes_or_goes), (until, _) in pairwise(sorted(its_turns)):
            cut ^= {comes_or_goes}
            if len(cut) > 1:
                yield Dig(links[own], float((until - at) / lengths[own]), cut)
