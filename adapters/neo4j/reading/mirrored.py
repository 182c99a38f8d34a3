"""Undirected links that are stored as two relationships, A-B and B-A.

Read as two links, one fibre would pass for two disjoint paths. So wherever the halves of a pair
disagree, the link gets the worse of the two: it is down if either is, and costs the more. The
rule is that of `model.mirrors`, applied before links have names and to those that are down too, so
that a failure of one half cannot part a pair.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeAlias

from kdst_stream.adapters.neo4j.reading.cells import Cell, all_of, is_cost
from kdst_stream.adapters.neo4j.reading.rows import Found

Pair: TypeAlias = tuple[Found, Found]

# How to tell a link's mirror among parallel links, the surest way first.
_LIKENESSES: Sequence[Callable[[Found], Hashable]] = (
    lambda link: link.id or object(),
    lambda link: (link.cost, link.up, link.cells),
    lambda link: link.cost,
    lambda link: None,
)


def can_be_mirrored(link: Found) -> bool:
    return link.undirected and link.source != link.target


def paired(links: Iterable[Found]) -> tuple[list[Pair], list[Found]]:
    """The pairs, each with the half that names it first, and the links that have no mirror."""
    between: defaultdict[tuple[str, str], list[Found]] = defaultdict(list)
    pairs: list[Pair] = []
    single: list[Found] = []
    for link in links:
        (between[link.source, link.target] if can_be_mirrored(link) else single).append(link)
    for (source, target), forth in between.items():
        if (back := between.get((target, source))) is None:
            single += forth
        elif source < target:
            found, rest = _matched(forth, back)
            pairs += ((a, b) if _seniority(a) < _seniority(b) else (b, a) for a, b in found)
            single += rest
    return pairs, single


def all_mirrored(pairs: Iterable[Pair], single: Iterable[Found]) -> bool:
    """Whether to merge by default: every undirected link has its mirror, at the same cost."""
    return not any(map(can_be_mirrored, single)) and all(_is_even(*pair) for pair in pairs)


def kept_apart(one: str, other: str) -> str:
    return (
        f"undirected links may be mirrors, such as those from {one!r} to {other!r} and back, and "
        "count as two disjoint links. If such a pair is one link, use --mirrors merge; if not, "
        "--mirrors keep"
    )


def uneven(pairs: Iterable[Pair]) -> Iterator[str]:
    for link, mirror in pairs:
        if is_cost(link.cost) and is_cost(mirror.cost) and not _is_even(link, mirror):
            yield (
                f"the two halves of the link between {link.source!r} and {link.target!r} cost "
                f"{link.cost:g} and {mirror.cost:g}; the higher counts"
            )


def merged(link: Found, mirror: Found) -> Found:
    cost = _worse(link.cost, mirror.cost)
    assert not isinstance(cost, tuple)
    cells = tuple(map(_worse, link.cells, mirror.cells))
    up, drained = all_of([link.up, mirror.up]), link.drained or mirror.drained
    return link._replace(cost=cost, drained=drained, cells=cells, up=up)


def _matched(forth: list[Found], back: list[Found]) -> tuple[list[Pair], list[Found]]:
    if len(forth) == len(back) == 1:
        return [(forth[0], back[0])], []
    pairs = []
    for likeness in _LIKENESSES:
        waiting: defaultdict[Hashable, list[Found]] = defaultdict(list)
        for link in sorted(back, key=_seniority, reverse=True):
            waiting[likeness(link)].append(link)
        rest = []
        for link in sorted(forth, key=_seniority):
            if alike := waiting.get(likeness(link)):
                pairs.append((link, alike.pop()))
            else:
                rest.append(link)
        forth, back = rest, [link for alike in waiting.values() for link in alike]
    return pairs, forth + back


def _is_even(link: Found, mirror: Found) -> bool:
    """A length that was summed from the other end may differ in its last digits."""
    if is_cost(link.cost) and is_cost(mirror.cost):
        return math.isclose(link.cost, mirror.cost)
    return link.cost == mirror.cost


def _seniority(link: Found) -> tuple[bool, int, str, str]:
    """An order that does not depend on the one in which the database gave the links."""
    return not link.id, len(link.id), link.id, repr(link)


def _worse(one: Cell, other: Cell) -> Cell:
    if isinstance(one, str) or isinstance(other, str):
        return other if isinstance(other, str) else one
    if isinstance(one, bool) or isinstance(other, bool):  # built or protected only if both are
        return bool(one and other)
    if one is None:
        return other
    if isinstance(one, tuple) and isinstance(other, tuple):
        return tuple(dict.fromkeys(one + other))
    if isinstance(one, int | float) and isinstance(other, int | float):
        return max(one, other)
    return one
