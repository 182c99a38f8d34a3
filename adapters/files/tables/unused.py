"""The columns that play no role, and the doubts about those that look as if they should."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.columns import candidates, key_of, plain_name
from kdst_stream.adapters.files.tables.costs import unit_column
from kdst_stream.adapters.files.tables.nodes import NODE_ROLES
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.adapters.files.tables.values import looks_numeric, rows_with
from kdst_stream.adapters.meanings import likely_meaning
from kdst_stream.model.input.reading import Doubt
from kdst_stream.model.words import is_up, some, truth

_LINK_ROLES = "source", "target", "cost", "id", "geometry", "up"


def unused_of_links(links: Table, directions: Collection[int]) -> list[int]:
    return _without(links, _LINK_ROLES, {*directions, unit_column(links)})


def unused_of_nodes(nodes: Table) -> list[int]:
    return _without(nodes, NODE_ROLES, ())


def _without(table: Table, roles: Collection[str], also: Collection[int | None]) -> list[int]:
    used = {*also, *(c for role in roles for c in candidates(table.header, role, table.chosen))}
    named = (c for c, name in enumerate(table.header) if name and key_of(name) != ":ignore")
    return [column for column in named if column not in used]


def link_doubts(links: Table, unused: list[int], settings: FileSettings) -> Iterator[Doubt]:
    """The user's own choice of a column, or of none, settles the doubts about that role."""
    cost, settled = links.position("cost"), settings.columns
    taken = "no column is" if cost is None else f"{links.header[cost]!r} is"
    for position in unused:
        name, column = links.header[position], plain_name(links.header[position])
        meaning = likely_meaning(column)
        if cost is None and key_of(name) in ("label", "value") and _is_numeric(links, position):
            meaning = "cost"
        if meaning in ("cost", "length") and "cost" not in settled and _is_numeric(links, position):
            kept = "--column cost=" if cost is None else links.flag("cost", cost)
            text = (
                f"{links.name}: {taken} taken as the cost, but {name!r} could be; "
                f"choose with {links.flag('cost', position)} or {kept}"
            )
            yield Doubt("cost", text, column)
        elif meaning == "reverse cost" and _is_numeric(links, position):
            text = (
                f"{links.name}: {name!r} is not read; give each way its own row and cost, "
                "or use --undirected if both ways cost the same"
            )
            yield Doubt("cost", text, column)
        elif meaning == "unit" and key_of(name) in ("unit", "units", "uom") and cost is not None:
            if "unit" not in settled and len(units := _values(links, position)) > 1:
                text = f"{links.name}: {name!r} has {some(units)} and is not read; if it is the"
                yield Doubt(
                    "cost", f"{text} cost's unit, use {links.flag('unit', position)}", column
                )
        elif meaning == "direction" and not settled.keys() & {"directed", "undirected"}:
            if words := _values(links, position):
                yield _of_direction(links, position, words)
        elif key_of(name) == ":type" or name == "_type":
            if len(types := _values(links, position)) > 1:
                text = f"{links.name}: relationships of the types {some(types)} are all links"
                yield Doubt("columns", f"{text}; export only those that are")
        elif "up" not in settled:
            yield from _of_status(links, position)
    yield from _of_header(links)


def node_doubts(nodes: Table, unused: list[int], settings: FileSettings) -> Iterator[Doubt]:
    for position in unused:
        name, column = nodes.header[position], plain_name(nodes.header[position])
        meaning = "type" if key_of(name) == ":label" else likely_meaning(column)
        if meaning == "terminal" and _lacks(nodes, "terminal"):
            usable = all(truth(cell) is not None for cell in set(nodes.texts(position)) - {""})
            advice = nodes.flag("terminal", position) if usable else "--terminals to name them"
            text = f"{nodes.name}: {name!r} is not read; if it marks the terminals, use {advice}"
            yield Doubt("terminals", text, column)
        elif meaning == "type" and (kinds := _kinds_of_terminal(nodes, position)):
            usable = kinds[0].lower() == "'terminal'"
            advice = nodes.flag("role", position) if usable else "--terminals to name them"
            text = f"{nodes.name}: {name!r} is not read; if {kinds[0]} marks the terminals, use"
            yield Doubt("terminals", f"{text} {advice}", column)
        elif meaning == "k" and _lacks(nodes, "k") and _is_numeric(nodes, position):
            text = f"{nodes.name}: {name!r} is not read; if it is the paths that a node wants, use"
            yield Doubt("columns", f"{text} {nodes.flag('k', position)}", column)
        elif "up" not in settings.columns:
            yield from _of_status(nodes, position)
    if (roles := nodes.position("role")) is not None and nodes.position("terminal") is None:
        others = [kind for kind in _kinds_of_terminal(nodes, roles) if kind.lower() != "'terminal'"]
        if others:
            text = f"{nodes.name}: the role {others[0]} makes no terminal"
            yield Doubt("terminals", f"{text}; write 'terminal', or use --terminals")


def _of_direction(links: Table, position: int, words: list[str]) -> Doubt:
    name = links.header[position]
    advice = "decide for all links with --directed or --undirected"
    if links.chosen.get("directed") == "":  # by the reader of a graph whose ends have no order
        advice = "an undirected graph has lost its directions; confirm it with --undirected"
    elif all(truth(word.strip("'")) is not None for word in words):
        one_way = re.search("oneway|unidir|simplex|(?<!un)directed", key_of(name))
        advice = f"use {links.flag('directed' if one_way else 'undirected', position)}, or {advice}"
    text = f"{links.name}: {name!r} has {some(words)} and is not read; {advice}"
    return Doubt("direction", text, plain_name(name))


def _of_status(table: Table, position: int) -> Iterator[Doubt]:
    name = table.header[position]
    if (meaning := likely_meaning(plain_name(name))) not in ("status", "failure"):
        return
    column = table.texts(position)
    if meaning == "status":
        down = rows_with(column, lambda cell: is_up(cell) is False)
        advice = f"{table.flag('up', position)} leaves out what is down"
    else:
        down, advice = rows_with(column, truth), "delete what is down, or mark it in a column 'up'"
    if down.any():
        remark = table.first_of(down, f"{name} is {column[down.argmax()]!r}, which is not read")
        yield Doubt("values", f"{remark}; {advice}", plain_name(name))


def _of_header(links: Table) -> Iterator[Doubt]:
    """Columns that were named after the cells of a first link have swallowed that link."""
    ends = [c for role in ("source", "target") if (c := links.position(role)) is not None]
    if links.typed and not any(map(looks_numeric, links.header)):
        return
    names, first = [links.header[end] for end in ends], [links.texts(end)[:1000] for end in ends]
    if len(ends) == 2 and any(np.any(cells == name) for name in names for cells in first):
        text = f"{links.name}: the header {names[0]!r}, {names[1]!r} looks like a link"
        yield Doubt("columns", f"{text}; if it is one, use --format edgelist")


def _lacks(table: Table, role: str) -> bool:
    return role not in table.chosen and table.position(role) is None


def _is_numeric(table: Table, position: int) -> bool:
    """By its first values, which may have a unit after them."""
    column = table.texts(position)
    return any(looks_numeric(cell.split()[0]) for cell in column[column != ""][:20])


def _values(table: Table, position: int) -> list[str]:
    return [repr(cell[:40]) for cell in dict.fromkeys(table.texts(position).tolist()) if cell]


def _kinds_of_terminal(nodes: Table, position: int) -> list[str]:
    return [kind for kind in _values(nodes, position) if likely_meaning(kind) == "terminal"]
