"""Which stretches are long enough to be a trench.

A *corridor* is where two routes run side by side. It runs on through junctions, from one pair of
links to the next, so it does not matter how short those are.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, components
from kdst_stream.adapters.gis.trenches.stretches import HAIR, Stretches, united
from kdst_stream.model.types import Floats

SHORTEST = 100.0  # metres


class Tips(NamedTuple):
    """A row for each link, with its start and its end."""

    spans: Floats  # metres, along all links laid end to end
    nodes: Indices
    octants: Indices  # of the compass, in which the link runs from there


def in_corridors(stretches: Stretches, tips: Tips) -> Stretches:
    """The stretches of neighbours. Those of one pair that overlap or touch become one."""
    links = len(tips.spans)
    besides = stretches.only(stretches.beside)
    ordered, start, end = united(stretches.link * links + stretches.other, *stretches[2:4])
    link, other = np.divmod(ordered, links)
    pairs, pair = np.unique(_either_way(link, other, links), return_inverse=True)
    sides = np.bincount(2 * pair + (link > other), end - start, 2 * len(pairs)).reshape(-1, 2)
    is_beside = np.isin(pairs, _either_way(besides.link, besides.other, links))
    is_long = sides.min(axis=1) >= SHORTEST - 0.01
    counts = (is_beside & (sides > 0).all(axis=1)) | is_long
    found = Stretches(link, other, start, end, is_beside[pair]).only(counts[pair])
    pair = pair[counts[pair]]
    corridor = _corridors(found, pair, len(pairs), tips)
    owner, start, end = united(corridor[pair], found.start, found.end)
    length = np.bincount(owner, end - start, len(pairs)) / 2  # it has two sides
    is_alone = np.bincount(corridor, minlength=len(pairs)) == 1
    is_trench = np.where(is_alone[corridor], is_long, length[corridor] >= SHORTEST - 0.01) | is_long
    return found.only(is_trench[pair])


def _either_way(one: Indices, other: Indices, base: int) -> Indices:
    return np.asarray(np.minimum(one, other).astype(np.int64) * base + np.maximum(one, other))


def _corridors(found: Stretches, pair: Indices, pairs: int, tips: Tips) -> Indices:
    """By pair of links, the first pair of its corridor.

    Two pairs follow one another if they reach one *joint* from different sides. That is a node of
    one route, with either a link or a node of the other.
    """
    links = len(tips.spans)
    base = links + int(tips.nodes.max(initial=0)) + 1
    row, tip = np.nonzero(np.abs(np.c_[found.start, found.end] - tips.spans[found.link]) < 2 * HAIR)
    node, octant = links + tips.nodes[found.link[row], tip], tips.octants[found.link[row], tip]
    at = np.full((pairs, 2, 2), -1)  # by pair, route and tip: the position in `row` that reaches it
    at[pair[row], (found.link > found.other)[row].astype(int), tip] = np.arange(len(row))
    both, own, far = np.nonzero((at[:, 0, :, None] >= 0) & (at[:, 1, None, :] >= 0))
    own, far = at[both, 0, own], at[both, 1, far]
    joint = np.r_[
        _either_way(node, found.other[row], base), _either_way(node[own], node[far], base)
    ]
    lower = np.where(node[own] <= node[far], own, far)
    reaching, octant = np.r_[pair[row], both], np.r_[octant, octant[lower]]
    sides, side = np.unique(8 * joint + octant, return_inverse=True)
    joins = []
    for turn in range(2, 7):
        opposite = 8 * joint + (octant + turn) % 8
        other = np.searchsorted(sides, opposite).clip(max=len(sides) - 1)
        goes_on = sides[other] == opposite
        joins += [np.c_[reaching, pairs + x][goes_on] for x in (side, other)]
    return components(pairs + len(sides), np.concatenate(joins))[:pairs]
