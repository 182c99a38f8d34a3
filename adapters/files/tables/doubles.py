"""Links that a file lists more than once: which columns tell, and in what order they are merged.

Copies go first, since they would upset the pairing of mirrors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from kdst_stream.adapters.files.maps.ground import same_routes
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables import spare
from kdst_stream.adapters.files.tables.columns import is_from_osm, is_id_like, ports
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.ingest import mirrors
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.repeats import (
    Trait,
    cost_trait,
    find_repeats,
    merge_repeats,
    repeated_ids,
)
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import Column
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Mirrors
from kdst_stream.model.types import Bools, Ints
from kdst_stream.model.words import is_blank, truth


def without_doubles(
    network: Network,
    links: Table,
    stated: Bools,
    is_drawn: bool,
    settings: FileSettings,
    note: Progress,
) -> Network:
    """`stated` are the links that say themselves that they are undirected.

    Where every link `is_drawn` on a map, A-B and B-A may be the two halves of a ring. There the
    routes tell, and not the rule for mirrors.
    """
    network, kept = _without_copies(network, links, settings, note)
    if not is_drawn or settings.mirrors or is_from_osm(links.header):
        network = _without_mirrors(network, links, stated[kept], settings.mirrors, note)
    if network.geometry and settings.repeats != "keep":
        network = _without_redrawn(network, settings.mirrors, note)
    return network


def down_with_mirrors(
    down: Bools, links: Table, ends: Ints, undirected: Bools, choice: Mirrors | None
) -> Bools:
    """A link that is listed from each end is down if either end says so."""
    costs = links.column("cost")
    price = np.zeros(links.size) if costs is None else np.unique(costs, return_inverse=True)[1]
    rows = Network((), (), ends[0], ends[1], price.astype(np.float64), undirected, ends[0][:0])
    if choice != "merge" and (choice == "keep" or not mirrors.all_mirrored(rows)):
        return down
    single = undirected & (ends[0] != ends[1])
    for alike in down, ~down:
        single &= mirrors.find_mirrors(rows, True, among=single & alike) == mirrors.NO_MIRROR
    return np.asarray(down | (mirrors.find_mirrors(rows, True, single) != mirrors.NO_MIRROR))


def _without_copies(
    network: Network, links: Table, settings: FileSettings, note: Progress
) -> tuple[Network, Bools | slice]:
    """The network, and which links it keeps. Unless asked, copies are only sought for a doubt."""
    if settings.repeats == "keep":
        return network, slice(None)
    known = {links.position(role) for role in ("source", "target", "cost", "id", "geometry")}
    names = {c: name for c, name in spare.names(links) if c not in known and not is_id_like(name)}
    plugs = [network.link_columns[names.pop(c)] for c in ports(links.header) if c in names]
    others = [network.link_columns[name] for name in names.values()]

    def first() -> Ints:
        return find_repeats(network, _traits(network, plugs, others))

    if settings.repeats == "merge":
        own = first()
        return merge_repeats(network, own, "into the first of its kind", note), own == np.arange(
            len(own)
        )
    repeated = cache(lambda: repeated_ids(network, first()))
    return replace(network, reading=replace(network.reading, repeated=repeated)), slice(None)


def _traits(network: Network, ports: Sequence[Column], others: Sequence[Column]) -> Iterator[Trait]:
    """Rows between the same two ports are one link, whatever else a dump says of them."""
    yield cost_trait(network)
    if network.geometry:
        yield _routes(network)
    plugged = np.full(len(network.cost), len(ports) > 1)
    for column in ports:
        yield (cells := column.values())
        plugged &= [not is_blank(cell) for cell in cells]
    for column in () if plugged.all() else others:
        cells = column.values()
        yield ["" if plugged[row] or is_blank(cell) else cell for row, cell in enumerate(cells)]


def _without_redrawn(network: Network, choice: Mirrors | None, note: Progress) -> Network:
    """Lines with one route are one link, unless they are different offers."""

    def traits() -> Iterator[Trait]:
        yield [route if route >= 0 else -1 - link for link, route in enumerate(_routes(network))]
        if network.reading.cost is not None:
            yield cost_trait(network)
        for name, column in network.link_columns.items():
            if likely_meaning(name) in ("existing", "protected"):
                yield [bool(truth(cell)) for cell in column.values()]

    first = find_repeats(network, traits(), either_way=choice != "keep")
    lines = merge_repeats(network, first, "into a line with the same route", note)
    doubts = [doubt for doubt in lines.reading.doubts if doubt.topic != "mirrors"]
    if lines is network or len(doubts) == len(lines.reading.doubts):
        return lines
    doubts += mirrors.kept_mirrors(lines, mirrors.find_mirrors(lines, any_cost=True))
    return replace(lines, reading=replace(lines.reading, doubts=doubts))


def _routes(network: Network) -> list[int]:
    ends = np.stack([network.source, network.target])
    return list(same_routes(network.geometry or (), ends).tolist())


def _without_mirrors(
    network: Network, links: Table, stated: Bools, choice: Mirrors | None, note: Progress
) -> Network:
    """osmnx lists a two-way street from each end, and a one-way street is no mirror of another."""
    if choice is None and stated.any():
        as_stated = replace(network, undirected=stated)
        if is_from_osm(links.header) or mirrors.all_mirrored(as_stated):
            mirror = mirrors.find_mirrors(as_stated)
            rest = replace(network, undirected=network.undirected & (mirror == mirrors.NO_MIRROR))
            left = mirrors.kept_mirrors(rest, mirrors.find_mirrors(rest, any_cost=True))
            network = mirrors.merge_mirrors(network, mirror, note)
            doubts = [*network.reading.doubts, *left]
            return replace(network, reading=replace(network.reading, mirrors=None, doubts=doubts))
    return mirrors.settle_mirrors(network, choice, note)
