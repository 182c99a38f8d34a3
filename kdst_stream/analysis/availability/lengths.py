"""A column of lengths in km, whatever unit the data has it in.

The unit is looked for from the nearest place outwards: the cell, a column of units, the column's
name. Where none is stated it is km, unless the lengths themselves speak against that.
"""

import re
from typing import NamedTuple

import numpy as np

from kdst_stream.model.columns import (
    Column,
    ListedColumn,
    amounts,
    find_column,
    folded,
    named_column,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.types import Floats
from kdst_stream.model.words import is_blank

_KM = {"km": 1.0, "m": 1e-3, "cm": 1e-5, "mi": 1.609344, "nmi": 1.852, "yd": 9.144e-4}
_KM |= {"ft": 3.048e-4, "kft": 0.3048, "in": 2.54e-5}
_SPELLINGS = {
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters metros mtr mtrs",
    "cm": "centimetre centimetres centimeter centimeters",
    "mi": "mile miles mileage",
    "yd": "yds yard yards",
    "ft": "foot feet footage",
    "in": "inch inches",
}
_UNITS = {word: unit for unit in _KM for word in [unit, *_SPELLINGS.get(unit, "").split()]}
_LENGTH = {"length", "len", "distance", "dist"}
_CELL = re.compile(r"(.*\d)\s*([^\W\d_]+)\.?")
_DECIMAL_COMMA = re.compile(r",(?!\d{3}$)")  # 1,500 may be either
_HALF_THE_EARTH = 20_000  # km
_KM_A_DEGREE = 111.2
_WILDEST_DETOUR = 100  # times the straight line; metres taken for km give over 1,000


class Lengths(NamedTuple):
    km: Floats  # by link; NaN where it has none
    unit: str  # that they were in, for people


def usual_length(network: Network) -> str | None:
    """The column `km`, or else the only one that is plainly a length in a known unit."""
    if named_column(network.link_columns, "km"):
        return "km"
    found = [
        name
        for name in network.link_columns
        if {*_words(name)} <= {*_LENGTH, *_UNITS} and _LENGTH.intersection(_words(name))
        if _unit_in_name(network, name)
    ]
    return found[0] if len(found) == 1 else None


def lengths_of(network: Network, name: str, unit: str | None = None) -> Lengths:
    """`unit` is the user's word, which counts for the cells that have none of their own."""
    column = find_column(network.link_columns, name, "link")
    if unit is not None and unit.casefold() not in _UNITS:
        raise InputError(f"{option('length_unit')} must be one of {', '.join(_KM)}, not {unit!r}")
    usual = _UNITS[unit.casefold()] if unit else _unit_in_name(network, name)
    cells, units = _parted(column)
    is_cost = folded(name) == folded(network.reading.cost or "")
    if is_cost and (of_cost := _UNITS.get((network.reading.unit or "").casefold())):
        units, usual = [""] * len(units), usual if unit else of_cost  # the reader has seen to it
    elif (stated := _unit_column(network, name, is_settled=unit is not None)) is not None:
        units = [own or _word(cell) for own, cell in zip(units, stated.values(), strict=True)]
    spelt, has_length = np.array(units), np.array([not is_blank(cell) for cell in cells], np.bool_)
    words = list(dict.fromkeys(spelt[has_length].tolist()))
    numbers = _numbers(column, ListedColumn(name, cells, "link", network.link_ids), words)
    km, used = numbers.copy(), dict[str, None]()
    for word in words:
        rows = has_length & (spelt == word)
        meant = _UNITS.get(word) if word else usual or ("km" if words == [""] else None)
        if meant is None:
            fault = f"is in {word!r}, which is no known unit" if word else "has no unit"
            advice = "" if word else f", though others have; give it with {option('length_unit')}"
            raise InputError(f"{column.place(int(rows.argmax()))}: {name} {fault}{advice}")
        km[rows] *= _KM[meant]
        used[meant] = None
    if usual is None and words == [""] and _cannot_be_km(network, km):
        raise InputError(
            f"{name!r} states no unit, and its links are too long for km; "
            f"say which it is, as with {option('length_unit', 'm')}"
        )
    return Lengths(km, " and ".join(used) or "km")


def _parted(column: Column) -> tuple[list[object], list[str]]:
    """Each cell without its unit, and that unit or else empty text."""
    cells, units = list(column.values()), []
    for row, cell in enumerate(cells):
        parts = _CELL.fullmatch(cell.strip()) if isinstance(cell, str) else None
        units.append(_word(parts[2]) if parts else "")
        if isinstance(cell, str):
            cells[row] = _DECIMAL_COMMA.sub(".", parts[1] if parts else cell)
    return cells, units


def _word(cell: object) -> str:
    return "" if is_blank(cell) else str(cell).strip().casefold()


def _numbers(column: Column, bare: Column, units: list[str]) -> Floats:
    """A file knows its decimal mark best, but would convert lengths that differ in their units."""

    def checked(cells: Column) -> Floats:
        return np.where(np.isnan(cells.numbers()), np.nan, amounts(cells, "length", empty=0.0))

    try:
        return checked(bare if len(units) > 1 else column)
    except InputError:
        if not any(units):
            raise
        return checked(bare)


def _unit_in_name(network: Network, name: str) -> str | None:
    words = _words(name)
    if words == ["length"] and "osmid" in _columns(network):
        return "m"  # as osmnx has it
    units = [_UNITS[word] for word in words if word in _UNITS and word != "in"]
    return units[-1] if units and "per" not in words else None


def _unit_column(network: Network, name: str, is_settled: bool) -> Column | None:
    """Such as `length_unit`. A bare `unit` may be that of anything, so it must hold lengths'."""
    for other in _columns(network):
        *subject, last = _words(other) or [""]
        if last not in ("unit", "units", "uom") or not {*subject} <= {*_words(name)}:
            continue
        if (column := network.link_columns.get(other)) is not None:
            if subject or any(_word(cell) in _UNITS for cell in column.values()):
                return column
        elif not is_settled:
            raise InputError(
                f"{other!r} may be the unit of {name!r}; give it with {option('length_unit')}"
            )
    return None


def _cannot_be_km(network: Network, km: Floats) -> bool:
    if (km >= _HALF_THE_EARTH).any():
        return True
    if network.coordinates is None:
        return False
    start, end = network.coordinates[network.source], network.coordinates[network.target]
    east, north = (end - start).T
    straight = _KM_A_DEGREE * np.hypot(east * np.cos(np.radians(start[:, 1])), north)
    known = (straight > 0) & (km > 0)
    return bool(known.any() and np.median(km[known] / straight[known]) > _WILDEST_DETOUR)


def _columns(network: Network) -> list[str]:
    return [*network.link_columns, *(x.name for x in network.reading.spare if x.of_links)]


def _words(name: str) -> list[str]:
    """
    >>> _words("Length (m)"), _words("routeKm"), _words("LEN_FT")
    (['length', 'm'], ['route', 'km'], ['len', 'ft'])
    """
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
