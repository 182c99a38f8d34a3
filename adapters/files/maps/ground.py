"""What `assemble` asks of a network that lies on the ground, whatever its format."""

from collections.abc import Sequence

import numpy as np

from kdst_stream.adapters.files.maps.geometry import (
    from_source_to_target,
    from_wkt,
    locate_ends,
    on_earth,
)
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.nodes import NodeFacts
from kdst_stream.adapters.files.tables.table import Contents, Table
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import Column
from kdst_stream.model.network import Route
from kdst_stream.model.types import Ints


def with_ends(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Contents:
    """The contents, with columns that name the links' ends."""
    return contents


def offered_columns(
    links: Table, routes: Sequence[Route] | None, facts: NodeFacts, settings: FileSettings
) -> dict[str, Column]:
    """What a map offers to the terms, by row, unless the file has a column of that name."""
    return {}


def same_routes(routes: Sequence[Route], ends: Ints) -> Ints:
    """By link, a number that lines with the same route share, either way; -1 for no route."""
    numbers: dict[bytes, int] = {}

    def number(route: Route) -> int:
        points = np.round(np.concatenate(route), 7) + 0.0
        return numbers.setdefault(min(points.tobytes(), points[::-1].tobytes()), len(numbers))

    return np.array([number(route) if route else -1 for route in routes], np.int32)


def routes_of(contents: Contents, links: Table, facts: NodeFacts, ends: Ints) -> list[Route] | None:
    """The links' own routes, if any has one. Their ends place the nodes that have no place."""
    routes = contents.geometry
    if routes is None and (column := links.column("geometry")) is not None:
        routes = list(map(from_wkt, column.tolist()))
    if not routes or not any(routes):
        return None
    in_degrees = all(on_earth(line) for route in routes for line in route)
    if facts.geographic and not in_degrees:
        return None
    if facts.coordinates is None:
        facts.coordinates, facts.geographic = np.full((len(facts.wants), 2), np.nan), in_degrees
    facts.geographic |= contents.geometry is not None
    locate_ends(routes, ends, facts.coordinates)
    return from_source_to_target(routes, ends, facts.coordinates)
