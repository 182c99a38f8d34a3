"""How often each link, node and group is down, from what the user gives."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np

from kdst_stream.analysis.availability.lengths import lengths_of, usual_length
from kdst_stream.model.columns import Column, Merged, find_column, named_column
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, groups_in
from kdst_stream.model.types import Floats, Ints
from kdst_stream.model.words import is_blank

CUTS, REPAIR_HOURS = 3.0, 12.0
HOURS_A_YEAR = 365 * 24
_CERTAIN = 60.0  # the rate of a part that is always down; more would only risk an underflow
_SPELLING = "a share such as 0.9995 or 99.95%"


class Dig(NamedTuple):
    """A stretch of a link that others run beside. Links go by their positions in the network."""

    link: int
    share: float  # of its length
    cuts: frozenset[int]  # with itself


Digs: TypeAlias = Callable[[Sequence[Collection[int]]], Iterable[Dig]]
"""Finds them on the map, for the links of some trenches."""


class FailureRates(NamedTuple):
    """Each is the negative logarithm of an availability."""

    of_link: Floats  # NaN where a link has no figure
    of_node: Floats
    of_group: float | None  # None: each takes a share of its links' own
    column: Column  # that the links' come from
    name: str
    assumptions: list[str]
    trenches: frozenset[str] = frozenset()  # the groups that fail by their lengths
    digs: Digs | None = None

    def require(self, links: Ints) -> None:
        """A link without a figure would pass for one that never fails."""
        lacking = links[np.isnan(self.of_link[links])]
        if len(lacking):
            place = self.column.place(int(lacking[0]))
            raise InputError(f"{place}: {self.name} is missing, and the design uses this link")


@dataclass(frozen=True)
class Figures:
    """With neither column named, it is the links' `availability`, or else their length."""

    availability: str | None = None  # a column of the links, and maybe of the nodes
    length: str | None = None  # a column of the links
    cuts: float | None = None  # of 1,000 km in a year
    repair_hours: float | None = None
    group_availability: float | str | None = None
    length_unit: str | None = None

    def __post_init__(self) -> None:
        if self.availability is not None and self.length is not None:
            raise InputError(f"give {option('availability')} or {option('length')}, not both")
        if self.availability is not None and self._speaks_of_cuts:
            raise InputError(
                f"{option('length_unit')}, {option('cuts')} and {option('repair_hours')} go with "
                f"{option('length')}, not with {option('availability')}"
            )
        for name, value in ("cuts", self.cuts), ("repair_hours", self.repair_hours):
            if value is not None and not _is_amount(value):
                raise InputError(f"{option(name)} must be a number from 0, not {value!r}")
        if (figure := self.group_availability) is not None and math.isnan(rate_of(figure)):
            raise InputError(f"{option('group_availability')} must be {_SPELLING}, not {figure!r}")

    @property
    def columns(self) -> list[str]:
        """Those that are named."""
        return [name for name in (self.availability, self.length) if name is not None]

    def are_known(self, network: Network) -> bool:
        """Whether the user gives any, or else the network has them under a usual name."""
        return self != Figures() or bool(self._chosen(network).columns)

    def rates(self, problem: Problem, digs: Digs | None = None) -> FailureRates:
        network, groups = problem.network, self.group_availability
        chosen = self._chosen(network)
        if not chosen.columns:
            raise InputError(
                "say how often links fail: name a column of availabilities with "
                f"{option('availability')}, or one of lengths with {option('length')}"
            )
        if groups is not None and problem.groups is None:
            raise InputError(
                f"{option('group_availability')} needs groups; "
                f"name their column with {option('risk_groups')}"
            )
        [name] = chosen.columns
        column = find_column(network.link_columns, name, "link")
        of_node = np.zeros(len(network.nodes))
        if chosen.length:
            cuts = CUTS if self.cuts is None else self.cuts
            hours = REPAIR_HOURS if self.repair_hours is None else self.repair_hours
            km, unit = lengths_of(network, name, self.length_unit)
            of_link = np.minimum(km / 1000 * cuts * hours / HOURS_A_YEAR, _CERTAIN)
            said = [
                f"1,000 km, by {name!r}, are cut {cuts:g} times a year, for {hours:g} hours each.",
                f"Lengths are in {unit}.",
            ]
        else:
            of_link, said = _rates_in(column, name), [f"A link's availability is its {name!r}."]
            if (figures := named_column(network.node_columns, name)) is not None:
                of_node = np.nan_to_num(_rates_in(figures, name))
        if problem.protected is not None:
            of_link[problem.protected & np.isnan(of_link)] = 0.0
            said.append("A protected link fails by its figure too, and never if it has none.")
        said.append(
            f"A node with {name!r} fails too, be it a root, a relay or the terminal itself."
            if of_node.any()
            else "Nodes never fail."
        )
        trenches, others = _groups_by_origin(problem, by_length=digs is not None)
        if groups is not None:
            said.append(f"Each group has an availability of {groups}, and takes all its links.")
            if problem.node_groups:
                said.append("Its nodes then forward nothing, though they may still be fed.")
        if groups is None and trenches:
            said.append("A trench fails by its length, and takes the links that lie there.")
        if groups is None and others:
            said.append(
                f"Groups have no {option('group_availability')}, so a link's downtime is divided "
                "among the groups that it shares in the design, and each is down for its least "
                "share."
            )
        of_group = None if groups is None else rate_of(groups)
        return FailureRates(of_link, of_node, of_group, column, name, said, trenches, digs)

    @property
    def _speaks_of_cuts(self) -> bool:
        return self.cuts is not None or self.repair_hours is not None or bool(self.length_unit)

    def _chosen(self, network: Network) -> "Figures":
        if self.columns:
            return self
        if not self._speaks_of_cuts and named_column(network.link_columns, "availability"):
            return Figures(availability="availability")
        return Figures(length=usual_length(network))


def _groups_by_origin(problem: Problem, by_length: bool) -> tuple[frozenset[str], bool]:
    """The groups that were only measured on the map, and whether the terms name other columns."""
    network, columns = problem.network, problem.terms.group_columns
    dug = network.reading.trenches
    if not (by_length and dug and dug.column in columns and network.geometry):
        return frozenset(), bool(columns)
    others = [column for column in columns if column != dug.column]
    measured, stated = (
        frozenset(chain(*groups_in(network.link_columns, x), *groups_in(network.node_columns, x)))
        for x in ([dug.column], others)
    )
    return measured - stated, bool(others)


def rate_of(figure: object) -> float:
    """Of an availability, from its decimal digits. NaN if it is none.

    >>> rate_of("99.9999999999%"), rate_of(0.999999999999), rate_of("99.95")
    (1.0000000000005e-12, 1.0000000000005e-12, nan)
    """
    if isinstance(figure, Merged):
        return float(np.max([rate_of(cell) for cell in figure if not is_blank(cell)] or math.nan))
    text = str(figure).strip().replace(",", ".")
    try:
        share = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= share <= 1:
            return math.nan
    except ArithmeticError:
        return math.nan
    down = float(1 - share)
    return min(-math.log1p(-down), _CERTAIN) if down < 1 else _CERTAIN


def _rates_in(column: Column, name: str) -> Floats:
    """NaN for an empty cell."""
    cells: Sequence[object] = column.values()
    meaning = {
        text: rate_of(cell)
        for text, cell in dict(zip(map(repr, cells), cells, strict=True)).items()
    }
    rates = np.fromiter(map(meaning.__getitem__, map(repr, cells)), np.float64, len(cells))
    for row in np.flatnonzero(np.isnan(rates)).tolist():
        if not is_blank(cells[row]):
            raise InputError(f"{column.place(row)}: {name} must be {_SPELLING}, not {cells[row]!r}")
    return rates


def _is_amount(value: object) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < math.inf
