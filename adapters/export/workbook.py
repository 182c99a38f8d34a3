"""A design as a bill of materials, in an Excel workbook.

Each thing to build stands once on the first sheet, and nothing else does, so a sum over its column
of costs is the design's cost. The totals are numbers on a sheet of their own, and not formulas,
which a program that reads the file would find empty.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TextIO

from kdst_stream.adapters.export.facts import DesignFacts
from kdst_stream.adapters.tables.text.escapes import escape_controls
from kdst_stream.model.columns import named_column
from kdst_stream.model.errors import InputError
from kdst_stream.model.words import is_blank

MOST_ROWS = 1_048_575  # beside the header, that a sheet can hold
_FORMATS = {"km": "#,##0.000", "unit price": "#,##0.00", "cost": "#,##0.00", "spent": "#,##0.00"}
_WIDEST = 44  # characters


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class _Item(NamedTuple):
    phase: int | None
    kind: str
    id: str
    start: str
    end: str | None
    along: str | None
    km: float | None
    unit_price: float  # of a km, or else of the whole item
    cost: float


def write_bill(facts: DesignFacts, file: TextIO) -> None:
    items = sorted(_items(facts), key=lambda item: item.phase or math.inf)
    header = "phase", "item", "id", "from", "to", "along", "km", "unit price", "cost"
    sheets = {"Build": Sheet(header, items), "Totals": _totals(items), "Terminals": _served(facts)}
    write_workbook(sheets, file)


def _items(facts: DesignFacts) -> Iterable[_Item]:
    network, phases = facts.problem.network, facts.phases or {}
    kinds, names = (
        column.values() if (column := named_column(network.link_columns, name)) else None
        for name in ("link_kind", "name")
    )
    by_id = defaultdict(list)
    for link in facts.design.links:
        if not link.existing:
            by_id[link.id].append(link)
    for id, links in by_id.items():
        first, row = max(links, key=lambda link: link.cost), facts.position[id]
        cost, km = math.fsum(link.cost for link in links), facts.km(first)
        kind, name = (
            None if x is None or is_blank(x[row]) else str(x[row]) for x in (kinds, names)
        )
        ends = network.shown(first.source), network.shown(first.target)
        phase = min((phases[link.key] for link in links if link.key in phases), default=None)
        unit_price = round(cost / km, 6) if km else cost
        yield _Item(phase, kind or "link", id, *ends, name, km, unit_price, cost)
    for site in facts.design.sites:
        phase = phases.get((site.id, "", ""))
        name = network.shown(site.id)
        yield _Item(phase, "site", site.id, name, None, None, None, site.cost, site.cost)


def _totals(items: Sequence[_Item]) -> Sheet:
    def total(title: object, some: Sequence[_Item]) -> list[Any]:
        lengths = [item.km for item in some if item.km is not None]
        km = round(math.fsum(lengths), 3) if lengths else None
        return [title, len(some), km, math.fsum(item.cost for item in some)]

    by_phase = defaultdict(list)
    for item in items:
        by_phase[item.phase].append(item)
    rows = [total(phase, some) for phase, some in by_phase.items()]
    spent = accumulate(row[-1] for row in rows)
    rows = [[*row, so_far] for row, so_far in zip(rows, spent, strict=True)]
    return Sheet(["phase", "items", "km", "cost", "spent"], [*rows, total("Total", items)])


def _served(facts: DesignFacts) -> Sheet:
    keys = "label", "k", "paths", "exposed_group"
    nodes = facts.of_nodes().items()
    rows = [[id, *map(its.get, keys)] for id, its in nodes if its.get("terminal")]
    return Sheet(["terminal", "name", "paths wanted", "paths", "exposed by"], rows)


def write_workbook(sheets: Mapping[str, Sheet], file: TextIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(value: Any, column: str, is_header: bool = False) -> Any:
        is_text = isinstance(value, str)
        made = WriteOnlyCell(page, escape_controls(value) if is_text else value)
        if is_text:
            made.data_type = "s"  # even if it begins like a formula
        elif column in _FORMATS:
            made.number_format = _FORMATS[column]
        if is_header:
            made.font = bold
        return made

    for title, (header, rows) in sheets.items():
        if len(rows) > MOST_ROWS:
            raise InputError(f"a sheet holds {MOST_ROWS:,} rows, not {len(rows):,}; write CSV")
        page = book.create_sheet(title)
        for place, name in enumerate(header):
            texts = [
                str(row[place]) for row in rows[:200] if row[place:] and type(row[place]) is str
            ]
            width = max(len(name), 13 if name in _FORMATS else 0, *map(len, texts)) + 3
            page.column_dimensions[get_column_letter(place + 1)].width = min(width, _WIDEST)
        page.freeze_panes = "A2"
        page.append([cell(name, name, is_header=True) for name in header])
        for row in rows:
            page.append(list(map(cell, row, header)))
    file.flush()
    book.save(file.buffer)
