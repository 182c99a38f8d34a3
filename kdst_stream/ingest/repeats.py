"""Links that are listed twice: alike in all but their ids.

A row and its copy would count as two disjoint paths. But two circuits between the same sites look
just the same, so rows are merged only on request, and otherwise a design that buys both is doubted.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from kdst_stream.ingest.merging import merged, to_nine_digits
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Doubt
from kdst_stream.model.types import Ints
from kdst_stream.model.words import counted, some

Trait: TypeAlias = Sequence[object] | np.ndarray  # by link, what may tell it from another


def find_repeats(network: Network, traits: Iterable[Trait], either_way: bool = False) -> Ints:
    """By link, the first that has the same ends and direction, and all the same traits.

    A trait may be dear to read, so none is asked for once all links have been told apart.

    >>> find_repeats(Network.from_columns("aaab", "bbba", [1] * 4), ["xyxx"]).tolist()
    [0, 1, 0, 3]
    """
    source, target, undirected = network.source, network.target, network.undirected
    turned = undirected & (source > target) & either_way
    tails, heads = np.where(turned, target, source), np.where(turned, source, target)
    ends = (tails.astype(np.int64) << 32) + 2 * heads.astype(np.int64) + undirected
    _, firsts, kinds = np.unique(ends, return_index=True, return_inverse=True)
    first, traits = firsts[kinds].astype(np.int32), iter(traits)
    while (links := _with_company(first)) and (trait := next(traits, None)) is not None:
        seen: dict[tuple[int, str], int] = {}
        pairs = zip(links, first[links].tolist(), strict=True)
        first[links] = [seen.setdefault((kind, str(trait[link])), link) for link, kind in pairs]
    return first


def cost_trait(network: Network) -> Trait:
    return to_nine_digits(network.cost)


def merge_repeats(network: Network, first: Ints, what: str, note: Progress) -> Network:
    """`what` says what the copies become part of."""
    if copies := np.count_nonzero(first != np.arange(len(first))):
        note(
            f"merged {counted(int(copies), 'repeated link')} {what}, such as "
            f"{_joined(repeated_ids(network, first)[0])}; --repeats keep counts each"
        )
    return merged(network, first)


def repeated_ids(network: Network, first: Ints) -> list[list[str]]:
    """Each link that has copies, followed by them."""
    groups: dict[int, list[str]] = {}
    for link in _with_company(first):
        groups.setdefault(int(first[link]), []).append(network.link_ids[link])
    return list(groups.values())


def kept_repeats(network: Network) -> Iterator[Doubt]:
    """The doubt about all repeats, for a command that makes no design."""
    if groups := network.reading.repeated():
        yield _doubt("", groups)


def bought_repeats(network: Network, design: Design) -> Iterator[Doubt]:
    """Most designs buy no parallel links, and then no column need be read."""
    ends = np.fromiter((hash(link.source) ^ hash(link.target) for link in design.links), np.int64)
    in_order = np.sort(ends)
    shared = np.flatnonzero(np.isin(ends, in_order[1:][in_order[1:] == in_order[:-1]]))
    ids = {design.links[place].id for place in shared.tolist()}
    if len(np.unique(ends[shared])) < len(ids):
        bought = ([link for link in group if link in ids] for group in network.reading.repeated())
        if groups := [group for group in bought if len(group) > 1]:
            yield _doubt(" that the design buys", groups)


def _doubt(which: str, groups: Sequence[Sequence[str]]) -> Doubt:
    return Doubt(
        "mirrors",
        f"repeated links{which} count as disjoint paths: {some([*map(_joined, groups)])}. "
        "If a row and its copy are one link, use --repeats merge; if not, --repeats keep",
    )


def _joined(ids: Sequence[str]) -> str:
    return " and ".join(repr(link[:80]) for link in ids[:3])


def _with_company(first: Ints) -> list[int]:
    return list(np.flatnonzero(np.bincount(first)[first] > 1).tolist())
