"""Links that a file lists more than once. `ingest.doubles` has the rules; a map adds its routes.

One cable that counts as two is a second path that is not there. On a map the ends do not tell: two
lines between the same nodes may be the halves of a ring. So there the routes are compared, and
lines that never part are one link.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from kdst_stream.adapters.assembly import spare
from kdst_stream.adapters.assembly.directions import Directions
from kdst_stream.adapters.assembly.routes import same_routes
from kdst_stream.adapters.tables.columns import is_from_osm
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents
from kdst_stream.ingest.doubles import Cells, Doubles, Listing, Rows, find_doubles
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.merging import merged, to_nine_digits
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.model.words import counted, truth


def doubles_of(
    contents: Contents,
    is_drawn: bool,
    ends: Ints,
    cost: Floats,
    ways: Directions,
    down: Bools,
    settings: FileSettings,
) -> Doubles:
    """Of all the file's rows. `cost` is NaN where one that is down cannot be read."""
    links, routes = contents.links, contents.geometry
    mirrors: Listing | None = settings.mirrors
    repeats, undirected = settings.repeats, ways.undirected
    if is_from_osm(links.header) and mirrors is None and ways.stated.any():
        mirrors, undirected = "merge", ways.stated  # osmnx lists a two-way street from each end
    elif is_drawn and mirrors is None:
        mirrors = "keep"  # A-B and B-A may be the halves of a ring, so the routes must tell
    if settings.literal or is_drawn:
        repeats = "merge" if repeats == "merge" and not is_drawn else "keep"
    if settings.literal:
        mirrors = mirrors or "keep"

    roles = {links.position(role) for role in ("source", "target", "cost", "id", "geometry")}
    others: dict[str, Cells] = {
        name: cache(partial(spare.texts_of, links, position))
        for position, name in spare.names(links)
        if position not in roles and position not in ways.columns
    }
    if routes:
        others["its route"] = lambda: same_routes(routes, ends).tolist()
    ids = links.column("id")
    named: Any = [""] * links.size if ids is None else ids
    rows = Rows(ends[0], ends[1], undirected, cost, down, named, others, contents.made)
    found = find_doubles(rows, mirrors, repeats)
    return found if mirrors == settings.mirrors else replace(found, listing="apart")


def without_redrawn(network: Network, settings: FileSettings, note: Progress) -> Network:
    """Lines with one route are one link, unless they are different offers."""
    if not network.geometry or settings.repeats == "keep":
        return network
    route = same_routes(network.geometry, np.stack([network.source, network.target]))
    links = np.flatnonzero((route >= 0) & (np.bincount(route + 1)[route + 1] > 1)).tolist()
    first, seen = np.arange(len(route), dtype=np.int32), dict[tuple[object, ...], int]()
    traits = [route.tolist(), *_of_an_offer(network, settings)] if links else []
    for link in links:
        first[link] = seen.setdefault(tuple(trait[link] for trait in traits), link)
    if copies := [link for link in links if first[link] != link]:
        one, other = (network.link_ids[link][:80] for link in (first[copies[0]], copies[0]))
        note(
            f"merged {counted(len(copies), 'repeated link')} into a line with the same route, "
            f"such as {one!r} and {other!r}; {option('repeats', 'keep')} counts each"
        )
    return merged(network, first)


def _of_an_offer(network: Network, settings: FileSettings) -> Iterator[Sequence[object]]:
    has_no_order = network.undirected & (settings.mirrors != "keep")
    yield np.where(has_no_order, -1, network.source).tolist()
    if network.reading.cost is not None:
        yield to_nine_digits(network.cost).tolist()
    for name, column in network.link_columns.items():
        if likely_meaning(name) in ("existing", "protected"):
            yield [bool(truth(cell)) for cell in column.values()]
