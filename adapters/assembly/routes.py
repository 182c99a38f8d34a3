"""The routes of a network's links: the lines along which they run, whatever the format.

A route comes from a map, or from a table's column of well-known text. It places the nodes at its
ends, and offers the terms two columns that the file need not have: its km and its trenches.

The imports inside functions are for speed alone: Shapely loads only for a network with routes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from kdst_stream.adapters.assembly.nodes import NodeFacts
from kdst_stream.adapters.gis.geometry import (
    from_source_to_target,
    great_circle_km,
    lengths_km,
    lines_of,
    locate_ends,
    on_earth,
    tips_of,
)
from kdst_stream.adapters.tables.columns import candidates, plain_name
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import Column, ListedColumn, folded
from kdst_stream.model.network import Route
from kdst_stream.model.reading import Trenches
from kdst_stream.model.types import Bools, Floats, Ints

KM, TRENCHES, MEASURED_TRENCHES = "km", "trenches", "measured_trenches"
_SAME_ROUTE = 1.0  # metres


def with_ends(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Contents:
    """The contents, with columns that name the links' ends. A table of lines is a map."""
    links = contents.links
    if contents.geometry is None and not candidates(links.header, "geometry", links.chosen):
        return contents
    from kdst_stream.adapters.gis.formats.crs import Projector
    from kdst_stream.adapters.gis.formats.wkt import read_wkt
    from kdst_stream.adapters.gis.joints import as_contents

    if contents.geometry is None and links.size:
        projector = Projector(settings.crs, note)
        if links.position("source") is None or links.position("target") is None:
            contents = as_contents(
                read_wkt(links, projector), extra or contents.nodes, settings, note
            )
        elif settings.crs:
            features = read_wkt(links, projector).features
            contents = replace(
                contents, geometry=[f.parts if f.kind == "line" else [] for f in features]
            )
    return contents


def trenches_of(
    links: Table, routes: Sequence[Route] | None, facts: NodeFacts, settings: FileSettings
) -> Trenches | None:
    """How they are to be measured, or None if this is no map.

    The file's own `trenches` need not list them all, so ours stand beside them under another name.
    """
    if routes is None or facts.coordinates is None:
        return None
    if not on_earth((lines := lines_of(routes)[0]).points):
        return None
    from kdst_stream.adapters.gis.trenches.precision import USUAL_WIDTH, trench_width

    has_its_own = any(folded(plain_name(name)) == TRENCHES for name in links.header)
    metres = settings.trench or (USUAL_WIDTH if settings.literal else trench_width(lines))
    is_chosen = settings.trench is None and metres != USUAL_WIDTH
    return Trenches(MEASURED_TRENCHES if has_its_own else TRENCHES, metres, is_chosen)


def offered_columns(
    links: Table,
    routes: Sequence[Route] | None,
    facts: NodeFacts,
    ends: Ints,
    dug: Trenches | None,
) -> dict[str, Column]:
    """What a map offers to the terms, by row. The file's own `km` counts instead of ours."""
    places = facts.coordinates
    if routes is None or places is None or dug is None:
        return {}

    def km() -> list[object]:
        lengths = lengths_km(routes)
        if straight := [row for row, route in enumerate(routes) if not route]:
            lengths[straight] = great_circle_km(*places[ends[:, straight]])
        return list(lengths.round(3).tolist())

    def trenches() -> list[object]:
        from kdst_stream.adapters.gis.trenches.finding import Doors, find_trenches, names_by_link

        sites, share = _sites(facts)
        doors = Doors(places[sites & np.isfinite(places[:, 0])], share)
        return list(names_by_link(find_trenches(routes, ends, dug.metres, doors), len(routes)))

    measures = {KM: km, dug.column: trenches}
    return {name: _Measured(name, cache(measure), links) for name, measure in measures.items()}


def _sites(facts: NodeFacts) -> tuple[Bools, float]:
    """The nodes that have a door, and the share of a link's length that one may take.

    Where a map marks no terminal, any of its points may become one. But they may as well be
    manholes, whose doors would hide a whole trench.
    """
    if facts.wants.any():
        return (facts.wants != 0) | facts.is_root, 1.0
    listed = np.zeros(len(facts.wants), np.bool_)
    for _, nodes in facts.rows:
        listed[nodes] = True
    return listed, 0.1


@dataclass(frozen=True)
class _Measured:
    """A column that is worked out when it is first read."""

    name: str
    values: Callable[[], Sequence[object]]
    links: Table

    def numbers(self) -> Floats:
        rows = list(map(str, range(1, self.links.size + 1)))
        return ListedColumn(self.name, self.values(), "link", rows).numbers()

    def place(self, row: int) -> str:
        return f"{self.links.name}, {self.links.place(row)}"


def same_routes(routes: Sequence[Route], ends: Ints) -> Ints:
    """By link, a number that lines with the same route share, either way; -1 for no route."""
    from kdst_stream.adapters.gis.alike import first_alike

    return np.where(list(map(bool, routes)), first_alike(routes, ends, _SAME_ROUTE), -1)


def routes_of(contents: Contents, links: Table, facts: NodeFacts, ends: Ints) -> list[Route] | None:
    """The links' own routes, if any has one. Their ends place the nodes that have no place."""
    routes = contents.geometry
    if routes is None and (column := links.column("geometry")) is not None:
        from kdst_stream.adapters.gis.formats.wkt import routes_in

        routes = routes_in(column)
    if not routes or not any(routes):
        return None
    in_degrees = on_earth(lines_of(routes)[0].points)
    if facts.geographic and not in_degrees:
        return None
    if facts.coordinates is None:
        facts.coordinates, facts.geographic = np.full((len(facts.wants), 2), np.nan), in_degrees
    facts.geographic |= contents.geometry is not None
    locate_ends(tips_of(routes), ends, facts.coordinates)
    return from_source_to_target(routes, ends, facts.coordinates)
