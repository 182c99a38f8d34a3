"""Rows that are no links. They are left out with a note, which can never add a path."""

import re

import numpy as np

from kdst_stream.adapters.tables.columns import is_inventory, key_of
from kdst_stream.adapters.tables.table import Contents, Table
from kdst_stream.adapters.tables.values import rows_with
from kdst_stream.model.budget import Progress
from kdst_stream.model.types import Bools

_REMARKS = {"", "total", "totals", "subtotal", "grand total", "sum"}
_KIND_OF_END = re.compile("(side|termination)[ab]type")
_CARRIES_NO_DATA = re.compile(r"(dcim\W+)?(power|console)", re.IGNORECASE)


def only_links(contents: Contents, note: Progress) -> Contents:
    tests = {
        _remarks: "it is a total or has no ends",
        _loose_ends: "it lacks an end",
        _supplies: "it is a power or console cable",
    }
    for test, why in tests.items():
        links = contents.links
        rows = test(contents) if links.size else None
        if rows is not None and rows.any():
            ids = None if test is _remarks else links.column("id")
            id = "" if ids is None else ids[rows.argmax()]
            which = f" {id[:80]!r}" if id else ""
            note(links.first_of(rows, f"left out{which}, as {why}"))
            contents = contents.only(~rows)
    return contents


def _remarks(contents: Contents) -> Bools | None:
    """People add totals and remarks to a sheet."""
    links = contents.links
    source, target = links.column("source"), links.column("target")
    if source is None or target is None or (links.typed and not contents.from_sheet):
        return None
    remarks: Bools = target == ""
    remarks[remarks] = [cell.lower().rstrip(":") in _REMARKS for cell in source[remarks]]
    if 0 in links.loaded and 0 not in (links.position("source"), links.position("target")):
        summed = source[-1].isdecimal() and target[-1].isdecimal()  # nodes' numbers, added up
        remarks[-1] |= summed and links.texts(0)[-1].lower().rstrip(":") in _REMARKS - {""}
    return remarks


def _loose_ends(contents: Contents) -> Bools | None:
    """An inventory lists circuits with one end. In a list of links, that is a mistake to refuse."""
    links = contents.links
    source, target = links.column("source"), links.column("target")
    if source is None or target is None or links.column("geometry") is not None:
        return None
    loose: Bools = (source == "") | (target == "")
    if not loose.any() or loose.all():
        return None
    return loose if is_inventory(links.header) else loose & _only_named(links)


def _only_named(links: Table) -> Bools:
    """The rows that have an id and no cost, and so stand for what is not planned yet."""
    ids, costs = links.column("id"), links.column("cost")
    if ids is None or costs is None:
        return np.zeros(links.size, np.bool_)
    return np.asarray((ids != "") & (costs == ""))


def _supplies(contents: Contents) -> Bools | None:
    """NetBox lists these among its cables, and says what each end is plugged into."""
    links = contents.links
    kinds = (c for c, name in enumerate(links.header) if _KIND_OF_END.fullmatch(key_of(name)))
    position = next(kinds, None)
    return None if position is None else rows_with(links.texts(position), _CARRIES_NO_DATA.match)
