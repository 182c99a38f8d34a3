"""What links cost: as the file says, else their length on the Earth, else 1.

A column is taken whole or not at all. A default in place of one missing cost would make that link
look like a bargain, so a gap is refused. Lengths in several units become km; money in several
currencies is refused, since we know no rates.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.assembly.nodes import NodeFacts
from kdst_stream.adapters.gis.geometry import great_circle_km, lengths_km, on_earth
from kdst_stream.adapters.tables.columns import column_option, is_inventory, key_of, plain_name
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.adapters.tables.table import Table, Texts, texts
from kdst_stream.adapters.tables.values import CURRENCIES, numbers
from kdst_stream.ingest.meanings import likely_meaning, words_of
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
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
_SYMBOLS = {metres: unit for unit, metres in reversed(_METRES.items())}
_IN_A_NAME = {"km", "m", "mi", "miles", "metres", "meters", "ft", "eur", "usd", "gbp", "chf"}
_WITH_A_UNIT = re.compile(
    r"(?P<code>[A-Z]{3} ?)?(?P<number>[^a-zA-Z]*\d)(?P<unit>\s*/?\s*[^\W\d_]\D{0,30})?"
)
_GLUED = re.compile("[mµμun]?s|[A-Z]{3}")  # beside the lengths, what may follow with no space


class Costs(NamedTuple):
    values: Floats
    unit: str | None
    default: str = ""  # what each link costs, if no column says


def stated_costs(links: Table, decimal: Decimal | None, note: Progress) -> Costs | None:
    if (position := links.position("cost")) is None:
        return None
    if (gaps := (column := links.texts(position)) == "").any():
        other, none = column_option(cost="NAME"), column_option(cost="")
        advice = f"fill it in, or use other costs with {other}, or none with {none}"
        raise links.error(int(gaps.argmax()), f"the cost is missing; {advice}")
    cost, unit, _ = measured(links, "cost", position, decimal, note)
    if not (valid := valid_costs(cost)).all():
        row = int(valid.argmin())
        raise links.error(row, f"a cost must be from 0 to {MAX_COST:g}, not {column[row]}")
    signs = [sign for sign in CURRENCIES if links.size and sign in column[0]]
    unit = unit or (signs[0] if signs else _unit_in_name(links.header[position]))
    return Costs(cost + 0.0, unit)  # no negative zero


def without_empty_length(links: Table) -> Table:
    """An inventory exports its column of lengths even if nobody has filled it in."""
    if "cost" in links.chosen or not links.size or (position := links.position("cost")) is None:
        return links
    is_length = likely_meaning(links.header[position]) == "length"
    if not (is_length and is_inventory(links.header)) or (links.texts(position) != "").any():
        return links
    return replace(links, chosen={**links.chosen, "cost": ""})


def measured(
    table: Table, role: str, position: int, decimal: Decimal | None, note: Progress
) -> Costs:
    """A column's numbers in one unit, which its cells or another column may state."""
    try:
        values, units = numbers(table, role, position, decimal), None
    except InputError:
        bare, units = _numbers_and_units(table.texts(position))
        if not (units != "").any():
            raise
        values = numbers(replace(table, loaded={position: bare}), role, position, decimal)
    if units is not None:
        return _in_one_unit(table, role, values, units, "", note)
    stated, advice = None, ""
    if role == "cost":
        stated, advice = unit_column(table), f", or ignore the units with {column_option(unit='')}"
    elif likely_meaning(plain_name(table.header[position])) == "length":
        stated = _unit_of(table, position)
    if stated is None:
        return Costs(values, None)
    return _in_one_unit(table, role, values, table.texts(stated), advice, note)


def _numbers_and_units(column: Texts) -> tuple[Texts, Texts]:
    """Each cell's two parts, as in "4 km", "300m" or "EUR 12". Any other cell stays whole."""

    def parts(cell: str) -> tuple[str, str]:
        if len(cell) > 100 or not (match := _WITH_A_UNIT.fullmatch(cell)):
            return cell, ""
        code, number, unit = match.groups("")
        if unit[:1].isalpha() and not (_metres(unit) or _GLUED.fullmatch(unit)):
            return cell, ""
        unit = " ".join((code + unit).split())
        return number, _SYMBOLS.get(_metres(unit), unit)

    cells = column.tolist()
    split = {cell: parts(cell) for cell in set(cells)}
    return texts(split[cell][0] for cell in cells), texts(split[cell][1] for cell in cells)


def unit_column(links: Table) -> int | None:
    """The column with the cost's unit."""
    if "unit" in links.chosen or (cost := links.position("cost")) is None:
        return links.position("unit")
    return _unit_of(links, cost)


def _unit_of(links: Table, cost: int) -> int | None:
    """That is "Length unit" for a length, and "Currency" for money."""
    is_length = likely_meaning(links.header[cost]) == "length"
    for position, name in enumerate(links.header):
        if likely_meaning(plain_name(name)) != "unit" or key_of(name) == ":ignore":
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


def _in_one_unit(
    table: Table, role: str, values: Floats, units: Texts, advice: str, note: Progress
) -> Costs:
    given = ~np.isnan(values)
    metres = {unit: _metres(unit) for unit in dict.fromkeys(units[given].tolist())}
    if len({metres[unit] or unit.casefold() for unit in metres}) <= 1:
        return Costs(values, next(iter(metres), "") or None)
    if not all(metres.values()):
        odd = [unit for unit in metres if not metres[unit]]
        unit = "" if "" in odd else odd[-1]
        other = next(other for other in metres if other != unit)
        cause = f"the {role} is in {unit!r}" if unit else f"the {role} has no unit"
        row = int((given & (units == unit)).argmax())
        raise table.error(row, f"{cause}, and others are in {other!r}; convert them to one{advice}")
    note(f"{table.name} has lengths in {', '.join(metres)}; all are converted to km")
    return Costs(values * np.array([metres.get(unit, 0) for unit in units.tolist()]) / 1000, "km")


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
    points = facts.coordinates
    preface = f"{links.name} has no costs (see {column_option(cost='NAME')})"
    if points is not None and facts.geographic and on_earth(points):
        km = great_circle_km(points[ends[0]], points[ends[1]])
        if routes and not np.isnan(km).any():
            km = np.where(list(map(bool, routes)), lengths_km(routes), km)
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
