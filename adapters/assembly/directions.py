"""Which links can be used both ways. The user's word counts first, then a link's, then a file's.

Beside the result, `stated` keeps what the links said themselves. `doubles` needs it, since two rows
that each call themselves two-way may be one street listed from both ends.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.tables.columns import key_of, plain_name
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table
from kdst_stream.adapters.tables.values import flags, rows_with
from kdst_stream.ingest.directions import BOTH_WAYS, GEPHI, are_sides
from kdst_stream.ingest.meanings import likely_meaning, words_of
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import Bools


class Directions(NamedTuple):
    undirected: Bools
    stated: Bools  # the links that say themselves that they are undirected
    columns: list[int]  # that were read
    origin: str


def directions(contents: Contents, settings: FileSettings) -> Directions:
    links, by_user = contents.links, settings.undirected
    if by_user is None:
        return _as_stated(contents, by_sides=not settings.literal and _has_sides(links))
    try:
        stated = _as_stated(contents).stated & by_user
    except InputError:  # the flag is the way past a column that cannot be read
        stated = np.zeros(links.size, np.bool_)
    origin = option("undirected", by_user)
    return Directions(np.full(links.size, by_user), stated, [], origin)


def _has_sides(links: Table) -> bool:
    source, target = links.position("source"), links.position("target")
    if source is None or target is None:
        return False
    return are_sides(plain_name(links.header[source]), plain_name(links.header[target]))


def _as_stated(contents: Contents, by_sides: bool = False) -> Directions:
    links, columns = contents.links, []
    usual, origin = bool(contents.undirected), "the file"
    if contents.undirected is None:
        usual, origin = by_sides, "the names of the ends" if by_sides else "the default"
    undirected = np.full(links.size, usual)
    said = np.zeros(links.size, np.bool_)
    for role in "directed", "undirected":
        if (position := links.position(role)) is not None:
            cells = links.texts(position)
            own = flags(links, role, cells) == (role == "undirected")
            undirected, said = np.where(cells == "", undirected, own), said | (cells != "")
            columns.append(position)
    if not columns and links.chosen.get("directed") != "" and (worded := _in_words(links)):
        position, own = worded
        said = links.texts(position) != ""
        undirected, columns = np.where(said, own, undirected), [position]
    if columns:
        origin = " and ".join(repr(links.header[column]) for column in columns)
    return Directions(undirected, undirected & said, columns, origin)


def _in_words(links: Table) -> tuple[int, Bools] | None:
    """A column that says "both" or "one-way", or Gephi's Type, with its undirected rows."""
    for position, name in enumerate(links.header):
        is_type = key_of(name) in ("type", "edgetype", "linktype")
        is_direction = likely_meaning(plain_name(name)) == "direction"
        if not (is_type or is_direction) or key_of(name) == ":ignore":
            continue
        known, column = GEPHI if is_type else BOTH_WAYS, links.texts(position)
        ways = {cell: known.get("".join(words_of(cell))) for cell in set(column.tolist()) - {""}}
        unknown = {cell for cell, way in ways.items() if way is None}
        if ways and not unknown:
            return position, rows_with(column, ways.get)
        if is_type and len(unknown) < len(ways):
            row = int(rows_with(column, unknown.__contains__).argmax())
            one_way, both_ways = option("undirected", False), option("undirected", True)
            advice = f"or decide for all with {one_way} or {both_ways}"
            raise links.error(row, f"{name} must be Directed or Undirected like others, {advice}")
    return None
