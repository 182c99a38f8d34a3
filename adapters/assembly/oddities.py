"""Ambiguities that only a table can have. Those of single columns are in `ingest.ambiguities`.

Each is a way in which a file reads without error and yet as another network than its author meant.
They are collected and not raised, since only the terms of a run tell whether one matters.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from kdst_stream.adapters.assembly.nodes import NodeFacts
from kdst_stream.adapters.tables.columns import key_of
from kdst_stream.adapters.tables.table import Table, names_columns
from kdst_stream.adapters.tables.values import looks_numeric
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.names import Misnamed, blanks
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity

_PORT = re.compile(r"(\w*ethernet|eth?|[gxt]e|gi|swp|port)[ -]?\d|\w*-?\d+/\d", re.IGNORECASE)


def oddities(links: Table, facts: NodeFacts, nodes: Sequence[str]) -> Iterator[Ambiguity]:
    yield from _of_blanks(links, blanks(nodes))
    yield from _of_header(links)
    yield from _of_ports(links)
    for table, _ in facts.rows:
        yield from _of_roles(table)
    if facts.marks and not facts.wants.any():
        text = f"{facts.marks} marks no terminal; name them with {option('terminals')}"
        yield Ambiguity("terminals", text)


def _of_blanks(links: Table, names: list[str]) -> Iterator[Ambiguity]:
    for ambiguity in Misnamed([], names).ambiguities():
        rows = np.isin(links.required("source"), names) | np.isin(links.required("target"), names)
        if rows.any():
            yield ambiguity._replace(
                text=f"{links.name}, {links.place(rows.argmax().item())}: {ambiguity.text}"
            )


def _of_header(links: Table) -> Iterator[Ambiguity]:
    """Columns that were named after the cells of a first link have swallowed that link."""
    ends = [c for role in ("source", "target") if (c := links.position(role)) is not None]
    is_named_so = names_columns(links.chosen) and not links.typed and len(links.header) == 2
    if len(ends) < 2 or not (is_named_so or any(map(looks_numeric, links.header))):
        return
    names, first = [links.header[end] for end in ends], [links.texts(end)[:1000] for end in ends]
    if any(np.any(cells == name) for name in names for cells in first):
        text = f"{links.name}: the header {names[0]!r}, {names[1]!r} looks like a link"
        as_a_list = option("format", "edgelist")
        advice = f"if it is one, use {as_a_list}; if not, call the columns source and target"
        yield Ambiguity("columns", f"{text}; {advice}")


def _of_ports(links: Table) -> Iterator[Ambiguity]:
    """NetBox's list of cables shows only their ports, unless it is asked for more."""
    end = links.position("target")
    if end is None or key_of(links.header[end]) != "terminationb" or "target" in links.chosen:
        return
    if port := next(filter(_PORT.match, links.texts(end)[:100]), None):
        text = f"{links.name}: each port, such as {port!r}, is read as a node"
        advice = (
            f"export the columns Device A and Device B too, or use {option('exact_names', True)}"
        )
        yield Ambiguity("names", f"{text}; {advice}")


def _of_roles(nodes: Table) -> Iterator[Ambiguity]:
    if (roles := nodes.column("role")) is None or nodes.position("terminal") is not None:
        return
    for role in dict.fromkeys(roles.tolist()):
        if likely_meaning(role) == "terminal" and role.lower() != "terminal":
            text = f"{nodes.name}: the role {role[:40]!r} makes no terminal"
            yield Ambiguity("terminals", f"{text}; write 'terminal', or use {option('terminals')}")
            return
