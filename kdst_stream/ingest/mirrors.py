"""Undirected links that are listed once from each end.

Read as two links, one fibre would count as two disjoint paths. So A-B and B-A are taken for one
link when every undirected link has such a mirror at the same cost, or when the user says so.
Loops have no mirror and need none.
"""

from dataclasses import replace

import numpy as np

from kdst_stream.ingest.merging import merged, to_nine_digits
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Doubt, Mirrors
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.model.words import counted

NO_MIRROR = -1


def find_mirrors(network: Network, any_cost: bool = False, among: Bools | None = None) -> Ints:
    """By link, the position of its mirror, or NO_MIRROR. Parallel links pair off in order.

    With `any_cost`, links that have no mirror at their own cost then pair off, cheapest first.

    >>> find_mirrors(Network.from_columns("aab", "bba", [1, 2, 2], undirected=True)).tolist()
    [-1, 2, 1]
    """
    mirror = np.full(len(network.cost), NO_MIRROR, np.int32)
    links = np.flatnonzero(_may_be_mirrored(network) if among is None else among)
    source, target = network.source[links], network.target[links]
    ends = np.minimum(source, target).astype(np.int64) << 32 | np.maximum(source, target)
    backward = source > target
    suspect = np.isin(ends, _both_ways(ends, backward))
    links, ends, backward = links[suspect], ends[suspect], backward[suspect]
    cost = to_nine_digits(network.cost[links])
    for level in (cost, np.zeros(len(cost)))[: 1 + any_cost]:
        free = np.flatnonzero(mirror[links] == NO_MIRROR)
        order = free[np.lexsort((cost[free], backward[free], level[free], ends[free]))]
        one, other = _pairs(ends[order], level[order], backward[order])
        one, other = links[order[one]], links[order[other]]
        mirror[one], mirror[other] = other, one
    return mirror


def all_mirrored(network: Network) -> bool:
    """The default rule: there are undirected links, and each has its mirror at the same cost."""
    links = _may_be_mirrored(network)
    if 2 * np.count_nonzero(links & (network.source > network.target)) != links.sum():
        return False
    return bool(links.any() and (find_mirrors(network)[links] != NO_MIRROR).all())


def settle_mirrors(network: Network, choice: Mirrors | None, note: Progress = silent) -> Network:
    """Follow the user's choice, or else the default rule. Mirrors that it keeps become a doubt."""
    if choice not in (None, "merge", "keep"):
        raise InputError(f"mirrors must be 'merge' or 'keep', not {choice!r}")
    if choice == "keep":
        return replace(network, reading=replace(network.reading, mirrors="keep"))
    mirror = find_mirrors(network, any_cost=True)
    if choice == "merge" or all_mirrored(network):
        return merge_mirrors(network, mirror, note)
    doubts = [*network.reading.doubts, *kept_mirrors(network, mirror)]
    return replace(network, reading=replace(network.reading, doubts=doubts))


def kept_mirrors(network: Network, mirror: Ints) -> list[Doubt]:
    """The doubt, if there is one, about mirrors that stay two links."""
    if not len(links := np.flatnonzero(mirror != NO_MIRROR)):
        return []
    one, other = (network.link_ids[link] for link in (links[0], mirror[links[0]]))
    text = (
        f"{counted(len(links) // 2, 'pair')} of undirected links may be mirrors, such as {one!r} "
        f"and {other!r}, and each counts as two disjoint links. If a pair is one link, use "
        "--mirrors merge; if not, --mirrors keep"
    )
    return [Doubt("mirrors", text)]


def merge_mirrors(network: Network, mirror: Ints, note: Progress = silent) -> Network:
    """Each pair as its first link."""
    links = np.arange(len(mirror), dtype=np.int32)
    first = np.where(mirror == NO_MIRROR, links, np.minimum(links, mirror))
    if not (pairs := int(np.count_nonzero(first != links))):
        return network
    cost = to_nine_digits(network.cost)
    uneven = np.count_nonzero(cost != cost[first])
    note(
        f"merged {counted(pairs, 'pair')} of mirrored links, A-B and B-A, into one link each"
        + (f", at the higher cost where they differ ({uneven:,})" if uneven else "")
        + "; --mirrors keep counts them as two"
    )
    reading = replace(network.reading, mirrors="merge", merged=network.reading.merged + pairs)
    return merged(replace(network, reading=reading), first)


def _may_be_mirrored(network: Network) -> Bools:
    return np.asarray(network.undirected & (network.source != network.target))


def _both_ways(ends: np.ndarray, backward: Bools) -> np.ndarray:
    """The pairs of ends that occur in both directions."""
    sides = np.sort(2 * ends.astype(np.uint64) + backward)
    return np.asarray(sides[1:][(sides[1:] ^ sides[:-1]) == 1] // 2, np.int64)


def _pairs(ends: np.ndarray, level: Floats, backward: Bools) -> tuple[np.ndarray, np.ndarray]:
    """Match the n-th forward and the n-th backward row of each run of equal ends and level."""
    starts = np.ones(len(ends), np.bool_)
    starts[1:] = (ends[1:] != ends[:-1]) | (level[1:] != level[:-1])
    run = np.cumsum(starts) - 1
    forwards = np.bincount(run, ~backward).astype(np.int64)[run]
    later = np.flatnonzero(backward)
    earlier = later - forwards[later]
    matched = ~backward[earlier]
    return earlier[matched], later[matched]
