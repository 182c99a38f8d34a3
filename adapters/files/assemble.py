"""From tables of text to a checked network. Every format comes through here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from unicodedata import normalize

import numpy as np

from kdst_stream.adapters.files.nodes import NodeFacts
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.table import Contents, Table
from kdst_stream.adapters.files.values import flags, numbers
from kdst_stream.adapters.link_ids import completed
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Network, valid_costs
from kdst_stream.model.types import MAX_COST, Bools, Floats, Ints

EARTH_RADIUS_KM = 6371.0088
_REMARKS = {"", "total", "totals", "subtotal", "grand total", "sum"}


def assemble(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Network:
    """The network of a file's contents and, if there is one, an extra node table."""
    if contents.from_sheet:
        contents = replace(contents, links=_without_remarks(contents.links, note))
    links = contents.links
    node_tables = [table for table in (contents.nodes, extra) if table]
    names, index = _declared_nodes(node_tables)
    declared = len(index)
    index.default_factory = count(len(names)).__next__
    source, target = (
        np.fromiter(map(index.__getitem__, links.required(end)), np.int32, len(links))
        for end in ("source", "target")
    )
    names += list(index)[declared:]
    facts = NodeFacts(index, len(names), contents.root, settings.decimal)
    for table in node_tables:
        facts.learn(table)
    if nodes := extra or (contents.nodes if contents.from_sheet else None):
        _note_unlinked(nodes, index, np.concatenate([source, target]), note)
    cost = _stated_costs(links, settings)
    ends = ((names[tail], names[head]) for tail, head in zip(source, target, strict=True))
    return Network(
        nodes=names,
        link_ids=_link_ids(contents, ends, note),
        source=source,
        target=target,
        cost=_default_costs(links, facts, source, target, note) if cost is None else cost,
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
    if count := remarks.sum():
        more = f", like {count - 1} more" if count > 1 else ""
        note(f"{links.name}, {links.place(int(remarks.argmax()))}: has no ends; left out{more}")
    return links.only(~remarks)


def _note_unlinked(nodes: Table, index: Mapping[str, int], ends: Ints, note: Progress) -> None:
    """A node that is typed in a table of its own and has no link is often misspelt."""
    ids = nodes.required("node").tolist()
    unlinked = ~np.isin([index[name] for name in ids], ends)
    if count := unlinked.sum():
        row, more = int(unlinked.argmax()), f", like {count - 1} more" if count > 1 else ""
        note(f"{nodes.name}, {nodes.place(row)}: no link names {ids[row]!r}{more}")


def _declared_nodes(tables: Sequence[Table]) -> tuple[list[str], defaultdict[str, int]]:
    """The ids of the listed nodes, and their positions by id and by unique label."""
    names: list[str] = []
    index: defaultdict[str, int] = defaultdict()
    for table in tables:
        ids = table.required("node").tolist()
        _check_unique(table, ids, "node")
        for name in ids:
            if index.setdefault(name, len(names)) == len(names):
                names.append(name)
        if (column := table.column("label")) is not None:
            uses = Counter(labels := column.tolist())
            for name, label in zip(ids, labels, strict=True):
                if label and uses[label] == 1:
                    index.setdefault(label, index[name])
    for name in [name for name in index if not name.isascii()]:
        for form in "NFC", "NFD":  # an accent may be one character or two
            index.setdefault(normalize(form, name), index[name])
    return names, index


def _link_ids(contents: Contents, ends: Iterable[tuple[str, str]], note: Progress) -> list[str]:
    links = contents.links
    column = links.column("id")
    ids: list[str] = [""] * len(links) if column is None else column.tolist()
    missing = ids.count("")
    if len(set(filter(None, ids))) + missing < len(ids):
        if contents.from_sheet:
            _check_unique(links, ids, "link")
        note(f"{links.name} repeats link ids, so its links are named after their ends")
        return completed([""] * len(links), ends)
    return completed(ids, ends) if missing else ids


def _check_unique(table: Table, ids: Sequence[str], what: str) -> None:
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name and first.setdefault(name, row) != row:
            raise table.error(row, f"the {what} id {name!r} is also at {table.place(first[name])}")


def _stated_costs(links: Table, settings: FileSettings) -> Floats | None:
    if links.column("cost") is None:
        return None
    column = links.required("cost")
    cost = numbers(links, "cost", column, settings.decimal)
    if not (valid := valid_costs(cost)).all():
        row = int(valid.argmin())
        raise links.error(row, f"a cost must be from 0 to {MAX_COST:g}, not {column[row]}")
    return cost + 0.0  # no negative zero


def _default_costs(
    links: Table, facts: NodeFacts, source: Ints, target: Ints, note: Progress
) -> Floats:
    points = facts.coordinates
    preface = f"{links.name} has no costs (see --column cost=NAME)"
    if points is not None and facts.geographic:
        if not (unplaced := np.isnan(points[:, 0]).sum()):
            note(f"{preface}: each link costs its great-circle length in km")
            return great_circle_km(points[source], points[target])
        preface += f", and {unplaced} of its nodes have no coordinates"
    if links:
        note(f"{preface}: each link costs 1")
    return np.ones(len(links))


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """Haversine distances, to the metre, between rows of longitude and latitude."""
    (lon1, lat1), (lon2, lat2) = np.radians(start).T, np.radians(end).T
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return np.asarray(np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(h.clip(0, 1))), 3))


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
