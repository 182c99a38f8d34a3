"""What links cost: as the file says, else their length on the Earth, else 1."""

import numpy as np

from kdst_stream.adapters.files.nodes import NodeFacts
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.files.table import Table
from kdst_stream.adapters.files.values import numbers
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import valid_costs
from kdst_stream.model.types import MAX_COST, Floats, Ints

EARTH_RADIUS_KM = 6371.0088


def stated_costs(links: Table, decimal: Decimal | None) -> Floats | None:
    if links.column("cost") is None:
        return None
    column = links.required("cost")
    cost = numbers(links, "cost", column, decimal)
    if not (valid := valid_costs(cost)).all():
        row = int(valid.argmin())
        raise links.error(row, f"a cost must be from 0 to {MAX_COST:g}, not {column[row]}")
    return cost + 0.0  # no negative zero


def default_costs(name: str, facts: NodeFacts, ends: Ints, note: Progress) -> Floats:
    """Costs for the links between `ends`, a row of sources and one of targets."""
    points, preface = facts.coordinates, f"{name} has no costs (see --column cost=NAME)"
    if points is not None and facts.geographic:
        if not (unplaced := np.isnan(points[:, 0]).sum()):
            note(f"{preface}: each link costs its great-circle length in km")
            return _great_circle_km(points[ends[0]], points[ends[1]])
        preface += f", and {unplaced} of its nodes have no coordinates"
    if ends.size:
        note(f"{preface}: each link costs 1")
    return np.ones(ends.shape[1])


def _great_circle_km(start: Floats, end: Floats) -> Floats:
    """Haversine distances, to the metre, between rows of longitude and latitude."""
    start, end = np.radians(start), np.radians(end)
    east, north = np.sin((end - start).T / 2) ** 2
    haversine = (north + np.cos(start[:, 1]) * np.cos(end[:, 1]) * east).clip(0, 1)
    return np.asarray(np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)), 3))
