"""The columns that play no role, and the doubts about those that look as if they should."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.columns import avoiding, candidates, key_of, plain_name
from kdst_stream.adapters.files.tables.costs import unit_column
from kdst_stream.adapters.files.tables.nodes import NODE_ROLES
from kdst_stream.adapters.files.tables.table import Contents, Table
from kdst_stream.adapters.files.tables.values import looks_numeric, rows_with
from kdst_stream.ingest.meanings import likely_meaning, words_of
from kdst_stream.model.reading import Doubt
from kdst_stream.model.words import condition, some, truth

_LINK_ROLES = "source", "target", "cost", "id", "geometry", "up"
_OF_A_STATE = re.compile("status|state|lifecycle|zustand|statut|[eé]tat|estado")
_MOST_STATES = 20
_GOING = re.compile("remov|delet|drop|ceas|cancel|retir|decom|disconn|terminat", re.IGNORECASE)
_PORT = re.compile(r"(\w*ethernet|eth?|[gxt]e|gi|swp|port)[ -]?\d|\w*-?\d+/\d", re.IGNORECASE)
_HINTS = {
    "existing": "if yes means that a link is built already, --existing {!r} makes it free",
    "protected": "if yes means that a link never counts as failing, use --protected {!r}",
}


def unused_of_links(links: Table, directions: Collection[int]) -> list[int]:
    return _without(links, _LINK_ROLES, {*directions, unit_column(links)})


def unused_of_nodes(nodes: Table) -> list[int]:
    return _without(nodes, NODE_ROLES, ())


def _without(table: Table, roles: Collection[str], also: Collection[int | None]) -> list[int]:
    used = {*also, *(c for role in roles for c in candidates(table.header, role, table.chosen))}
    named = (c for c, name in enumerate(table.header) if name and key_of(name) != ":ignore")
    return [column for column in named if column not in used]


def link_doubts(contents: Contents, unused: list[int], settings: FileSettings) -> Iterator[Doubt]:
    """The user's own choice of a column, or of none, settles the doubts about that role."""
    links, settled = contents.links, settings.columns
    cost = links.position("cost")
    is_priced = cost is not None and key_of(links.header[cost]) == "cost"
    taken = "no column is" if cost is None else f"{links.header[cost]!r} is"
    for position in unused:
        name, column = links.header[position], plain_name(links.header[position])
        meaning = likely_meaning(column)
        if is_priced and contents.geometry and key_of(name) == "km":
            continue  # every map has one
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
                only = shlex.quote(f"{column}!={_commonest(links, position)[0][0]}")
                text = f"{links.name}: relationships of the types {some(types)} are all links"
                advice = f"export only those that are, or use --avoid {only}"
                yield Doubt("columns", f"{text}; {advice}", column)
        elif "up" not in settled:
            yield from _of_status(links, position)
    yield from _of_header(links)
    yield from _of_ports(links)


def link_hints(links: Table, unused: list[int]) -> Iterator[Doubt]:
    """Columns of yes and no that would lower the cost. Leaving them out loses no protection."""
    for position in unused:
        name = plain_name(links.header[position])
        hint = _HINTS.get(likely_meaning(name) or "")
        if hint and {"not", "non", "no", "be"}.isdisjoint(words_of(name)):
            said = {truth(cell) for cell, _ in _commonest(links, position)}
            if True in said and None not in said:
                yield Doubt("columns", f"{name!r} is not used; {hint.format(name)}", name)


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
            yield from _of_status(nodes, position, may_be_a_place=key_of(name) == "state")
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


def _of_status(table: Table, position: int, may_be_a_place: bool = False) -> Iterator[Doubt]:
    name = plain_name(table.header[position])
    meaning = likely_meaning(name)
    if meaning == "failure" and (down := rows_with(table.texts(position), truth)).any():
        words = tuple(dict.fromkeys(table.texts(position)[down].tolist()))
        remark = table.first_of(down, f"{name} is {words[0]!r}, which is not read")
        advice = f"delete what is down, mark it in a column 'up', or use {avoiding(name, words)}"
        yield Doubt("values", f"{remark}; {advice}", name, words)
    if meaning not in ("status", "action"):
        return
    found = _commonest(table, position)
    states = {cell: condition(cell) if meaning == "status" else None for cell, _ in found}
    known = [cell for cell, state in states.items() if state not in ("up", None)]
    going = [cell for cell in states if cell in known or _GOING.match(cell)]
    others = [cell for cell, state in states.items() if state is None]
    kinds = {state or cell.casefold() for cell, state in states.items()}
    kinds |= {"up"} if sum(count for _, count in found) < table.size else set()
    is_named_so = meaning == "action" or _OF_A_STATE.search(key_of(name))
    differ = is_named_so and 1 < len(kinds) <= _MOST_STATES
    if not (known or (differ and (any(states.values()) or not may_be_a_place))):
        return
    listed = some([f"{cell[:40]!r} ({count:,})" for cell, count in found], 8)
    advice = f"{avoiding(name, going or others[-1:])} keeps the design off that"
    if known:
        advice = f"{table.flag('up', position)} leaves out what is down, {advice}"
    text = f"{table.name}: {name!r} has {listed} and is not read; {advice}"
    yield Doubt("values", f"{text}, and --column up= uses them all", name, going[:5])


def _of_header(links: Table) -> Iterator[Doubt]:
    """Columns that were named after the cells of a first link have swallowed that link."""
    ends = [c for role in ("source", "target") if (c := links.position(role)) is not None]
    if links.typed and not any(map(looks_numeric, links.header)):
        return
    names, first = [links.header[end] for end in ends], [links.texts(end)[:1000] for end in ends]
    if len(ends) == 2 and any(np.any(cells == name) for name in names for cells in first):
        text = f"{links.name}: the header {names[0]!r}, {names[1]!r} looks like a link"
        yield Doubt("columns", f"{text}; if it is one, use --format edgelist")


def _of_ports(links: Table) -> Iterator[Doubt]:
    """NetBox's list of cables shows only their ports, unless it is asked for more."""
    end = links.position("target")
    if end is None or key_of(links.header[end]) != "terminationb" or "target" in links.chosen:
        return
    if port := next(filter(_PORT.match, links.texts(end)[:100]), None):
        text = f"{links.name}: each port, such as {port!r}, is read as a node"
        yield Doubt("names", f"{text}; export the columns Device A and Device B too")


def _lacks(table: Table, role: str) -> bool:
    return role not in table.chosen and table.position(role) is None


def _is_numeric(table: Table, position: int) -> bool:
    """By its first values, which may have a unit after them."""
    column = table.texts(position)
    return any(looks_numeric(cell.split()[0]) for cell in column[column != ""][:20])


def _values(table: Table, position: int) -> list[str]:
    return [repr(cell[:40]) for cell in dict.fromkeys(table.texts(position).tolist()) if cell]


def _commonest(table: Table, position: int) -> list[tuple[str, int]]:
    return Counter(filter(None, table.texts(position).tolist())).most_common()


def _kinds_of_terminal(nodes: Table, position: int) -> list[str]:
    return [kind for kind in _values(nodes, position) if likely_meaning(kind) == "terminal"]
