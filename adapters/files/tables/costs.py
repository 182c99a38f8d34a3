"""What links cost: as the file says, else their length on the Earth, else 1."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.files.maps.geometry import great_circle_km, length_km, on_earth
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.files.tables.columns import key_of, plain_name
from kdst_stream.adapters.files.tables.nodes import NodeFacts
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.adapters.files.tables.values import CURRENCIES, numbers
from kdst_stream.adapters.meanings import likely_meaning, words_of
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Route, valid_costs
from kdst_stream.model.types import MAX_COST, Floats, Ints

_METRES = {
    unit: metres
    for metres, units in {
        1000.0: "km kilometre kilometer",
        1.0: "m metre meter",
        0.01: "cm centimetre centimeter",
        1609.344: "mi mile",
        0.9144: "yd yard",
        0.3048: "ft foot feet",
        0.0254: "in inch inche",
    }.items()
    for unit in units.split()
}
_IN_A_NAME = {"km", "m", "mi", "miles", "metres", "meters", "ft", "eur", "usd", "gbp", "chf"}


class Costs(NamedTuple):
    values: Floats
    unit: str | None
    default: str = ""  # what each link costs, if no column says


def stated_costs(links: Table, decimal: Decimal | None, note: Progress) -> Costs | None:
    if (position := links.position("cost")) is None:
        return None
    column = links.required("cost")
    cost = numbers(links, "cost", position, decimal) + 0.0  # no negative zero
    if not (valid := valid_costs(cost)).all():
        row = int(valid.argmin())
        raise links.error(row, f"a cost must be from 0 to {MAX_COST:g}, not {column[row]}")
    if (units := unit_column(links)) is not None:
        return _in_one_unit(links, cost, units, note)
    signs = [sign for sign in CURRENCIES if links.size and sign in column[0]]
    return Costs(cost, signs[0] if signs else _unit_in_name(links.header[position]))


def unit_column(links: Table) -> int | None:
    """The column with the cost's unit: "Length unit" for a length, and "Currency" for money."""
    if "unit" in links.chosen or (cost := links.position("cost")) is None:
        return links.position("unit")
    is_length = likely_meaning(links.header[cost]) == "length"
    for position, name in enumerate(links.header):
        if likely_meaning(plain_name(name)) != "unit":
            continue
        of = re.sub("(units?|uom|currency)$", "", key_of(name))
        if key_of(name).endswith("currency"):
            fits = not is_length and (not of or of in key_of(links.header[cost]))
        elif of:
            fits = of in key_of(links.header[cost])
        else:  # a bare "Unit" may be that of a bandwidth, or a business unit
            units = set(links.texts(position).tolist()) - {""}
            fits = is_length and any(_metres(unit) for unit in units)
        if fits:
            return position
    return None


def _in_one_unit(links: Table, cost: Floats, position: int, note: Progress) -> Costs:
    cells: list[str] = links.texts(position).tolist()
    metres = {unit: _metres(unit) for unit in dict.fromkeys(cells)}
    if len({metres[unit] or unit.casefold() for unit in metres}) <= 1:
        return Costs(cost, next(iter(metres), "") or None)
    if not all(metres.values()):
        odd = [unit for unit in metres if not metres[unit]]
        unit = "" if "" in odd else odd[-1]
        other = next(other for other in metres if other != unit)
        cause = f"the cost is in {unit!r}" if unit else "the cost has no unit"
        advice = "convert them to one, or ignore the units with --column unit="
        raise links.error(cells.index(unit), f"{cause}, and others are in {other!r}; {advice}")
    note(f"{links.name} has lengths in {', '.join(metres)}; all are converted to km")
    return Costs(cost * np.fromiter(map(metres.__getitem__, cells), np.float64) / 1000, "km")


def _metres(unit: str) -> float:
    """The length of a unit, or 0 if it is none."""
    return _METRES.get(unit.lower().rstrip(".").removesuffix("s"), 0.0)


def _unit_in_name(name: str) -> str | None:
    if bracketed := re.search(r"[(\[]([^()\[\]]{1,20})[)\]]", plain_name(name)):
        return bracketed[1]
    words = words_of(plain_name(name))
    return next((word for word in words if word in _IN_A_NAME and "per" not in words), None)


def default_costs(
    links: Table, facts: NodeFacts, ends: Ints, routes: Sequence[Route] | None, note: Progress
) -> Costs:
    """Costs for the links between `ends`, a row of sources and one of targets."""
    points, preface = facts.coordinates, f"{links.name} has no costs (see --column cost=NAME)"
    if points is not None and facts.geographic and on_earth(points):
        km = great_circle_km(points[ends[0]], points[ends[1]])
        if routes and not np.isnan(km).any():
            km = np.array([length_km(r) if r else d for r, d in zip(routes, km, strict=True)])
            note(f"{preface}: each link costs its geodesic length in km")
            return Costs(np.round(km, 3), "km", "its geodesic length")
        unplaced = np.isnan(points[:, 0]).sum()
        if routes:
            raise links.error(int(np.isnan(km).argmax()), "has neither a cost nor a place")
        if not unplaced:
            note(f"{preface}: each link costs its great-circle length in km")
            return Costs(np.round(km, 3), "km", "its great-circle length")
        preface += f", and {unplaced} of its nodes have no coordinates"
    if ends.size:
        note(f"{preface}: each link costs 1")
    return Costs(np.ones(ends.shape[1]), None, "1")
