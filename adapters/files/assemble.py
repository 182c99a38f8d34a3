"""From tables of text to a checked network. Every format comes through here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.adapters.files.costs import default_costs, stated_costs
from kdst_stream.adapters.files.nodes import NodeFacts, number_nodes
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.table import Contents, Table
from kdst_stream.adapters.files.values import flags
from kdst_stream.adapters.link_ids import completed, repeats
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Network
from kdst_stream.model.types import Bools, Ints

_REMARKS = {"", "total", "totals", "subtotal", "grand total", "sum"}


def assemble(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Network:
    """The network of a file's contents and, if there is one, an extra node table."""
    if contents.from_sheet:
        contents = replace(contents, links=_without_remarks(contents.links, note))
    links, own = contents.links, contents.nodes
    if own and extra:
        own = own.lenient()  # the columns that the user names may all be in the other table
    tables = [table for table in (own, extra) if table]
    names, index, ends = number_nodes(tables, links)
    facts = NodeFacts(index, len(names), contents.root, settings.decimal)
    for table in tables:
        facts.learn(table)
        if contents.from_sheet or table is extra:
            _note_unlinked(table, index, ends, note)
    cost = stated_costs(links, settings.decimal)
    return Network(
        nodes=names,
        link_ids=_link_ids(contents, names, ends, note),
        source=ends[0],
        target=ends[1],
        cost=default_costs(links.name, facts, ends, note) if cost is None else cost,
        undirected=_undirected(contents, settings),
        wants=facts.wants,
        root=facts.root,
        labels=facts.labels,
        coordinates=facts.coordinates,
    )


def _without_remarks(links: Table, note: Progress) -> Table:
    """A row with neither end is no link, and nor is a total: people add both to a sheet."""
    source, target = links.column("source"), links.column("target")
    if source is None or target is None or not (remarks := target == "").any():
        return links
    remarks[remarks] = [cell.lower().rstrip(":") in _REMARKS for cell in source[remarks]]
    if remarks.any():
        note(_first_of(links, remarks, "left out, as it has no ends"))
    return links.only(~remarks)


def _note_unlinked(nodes: Table, index: Mapping[str, int], ends: Ints, note: Progress) -> None:
    """A node that is typed in a table of its own and has no link is often misspelt."""
    ids = nodes.required("node").tolist()
    if (unlinked := ~np.isin([index[name] for name in ids], ends)).any():
        note(_first_of(nodes, unlinked, f"no link names {ids[unlinked.argmax()]!r}"))


def _first_of(table: Table, rows: Bools, remark: str) -> str:
    more = f" (and {rows.sum() - 1:,} more)" if rows.sum() > 1 else ""
    return f"{table.name}, {table.place(int(rows.argmax()))}: {remark}{more}"


def _link_ids(contents: Contents, names: Sequence[str], ends: Ints, note: Progress) -> list[str]:
    links = contents.links
    column = links.column("id")
    ids: list[str] = [""] * len(links) if column is None else column.tolist()
    if repeats(ids):
        if contents.from_sheet:
            links.check_unique(ids, "link", "; to use no ids, say --column id=")
        note(f"{links.name} repeats link ids, so its links are named after their ends")
        ids = [""] * len(links)
    if all(ids):
        return ids
    return completed(ids, zip(*(map(names.__getitem__, end) for end in ends), strict=True))


def _undirected(contents: Contents, settings: FileSettings) -> Bools:
    """The user's word counts first, then each link's own, then the file's."""
    links = contents.links
    if settings.undirected is not None:
        return np.full(len(links), settings.undirected)
    undirected = np.full(len(links), contents.undirected)
    for role in "directed", "undirected":
        if (column := links.column(role)) is not None:
            stated = flags(links, role, column) == (role == "undirected")
            undirected = np.where(column == "", undirected, stated)
    return undirected
