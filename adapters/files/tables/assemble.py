"""From tables to a checked network. Every format comes through here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from kdst_stream.adapters.files.maps.geometry import (
    from_source_to_target,
    from_wkt,
    locate_ends,
    on_earth,
)
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables import spare, unused
from kdst_stream.adapters.files.tables.columns import key_of, plain_name
from kdst_stream.adapters.files.tables.costs import default_costs, stated_costs
from kdst_stream.adapters.files.tables.directions import Directions, directions
from kdst_stream.adapters.files.tables.nodes import NodeFacts, number_nodes
from kdst_stream.adapters.files.tables.table import Contents, Table
from kdst_stream.adapters.files.tables.values import rows_with
from kdst_stream.adapters.link_ids import completed, repeats
from kdst_stream.model.budget import Progress
from kdst_stream.model.input import mirrors
from kdst_stream.model.input.reading import Doubt, Reading
from kdst_stream.model.network import Network, Route
from kdst_stream.model.types import Bools, Ints
from kdst_stream.model.words import counted, is_up

_REMARKS = {"", "total", "totals", "subtotal", "grand total", "sum"}
_FOR_NO_VALUE = (
    "nan", "NaN", "null", "NULL", "None", "\\N", "<NA>", "n/a", "N/A", "-", "?", "TBD", "unknown",
    "Unknown", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?",
)  # fmt: skip


def assemble(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Network:
    """The network of a file's contents and, if there is one, an extra node table."""
    links, tables = _tables(contents, extra, note)
    names, index, ends = number_nodes(tables, links)
    facts = NodeFacts(index, len(names), contents.roots, settings.decimal)
    for table in tables:
        facts.learn(table)
    for table, nodes in facts.rows[0 if contents.from_sheet else len(tables) - bool(extra) :]:
        _note_unlinked(table, nodes, ends, note)
    routes = _routes(contents, links, facts, ends)
    doubts = [*contents.doubts, *_placeholders(links, names, index, ends)]
    if not (up := _links_up(links, facts, ends, doubts)).all():
        note(f"{links.name}: left out {counted(int((~up).sum()), 'link')} marked as down")
        links, ends, routes = links.only(up), ends[:, up], routes and list(compress(routes, up))
    contents = replace(contents, links=links, doubts=doubts)
    costs = stated_costs(links, settings.decimal, note)
    costs = costs or default_costs(links, facts, ends, routes, note)
    ways = directions(contents, settings.undirected)
    reading = _reading(contents, facts, ways, settings)
    in_metres = _is_from_osm(links) and reading.cost == "length"
    network = Network(
        nodes=names,
        link_ids=_link_ids(contents, names, ends, note),
        source=ends[0],
        target=ends[1],
        cost=costs.values,
        undirected=ways.undirected,
        wants=facts.wants,
        root=next(iter(facts.roots), None),
        other_roots=facts.roots[1:],
        labels=facts.labels,
        coordinates=facts.coordinates,
        geometry=routes,
        node_columns=spare.node_columns(facts.rows, names, settings.decimal),
        reading=replace(reading, unit="m" if in_metres else costs.unit, default_cost=costs.default),
    )
    network = replace(network, link_columns=spare.link_columns(links, network, settings.decimal))
    return _without_mirrors(network, links, ways.stated, settings, note)


def _tables(contents: Contents, extra: Table | None, note: Progress) -> tuple[Table, list[Table]]:
    """The links and the tables of nodes. A column that the user names need only be in one."""
    links = contents.links
    if contents.from_sheet or not links.typed:
        links = _without_remarks(links, note)
    own = contents.nodes and contents.nodes.lenient() if extra else contents.nodes
    tables = [table for table in (own, extra) if table and table.size]
    if links.chosen.get("up"):
        tables = [table.lenient(kept=table.chosen.keys() - {"up"}) for table in tables]
        if any("up" in table.chosen for table in tables):
            links = links.lenient(kept=links.chosen.keys() - {"up"})
    return links, tables


def _without_remarks(links: Table, note: Progress) -> Table:
    """A row with neither end is no link, and nor is a total: people add both to a sheet."""
    source, target = links.column("source"), links.column("target")
    if source is None or target is None or not links.size:
        return links
    remarks = target == ""
    remarks[remarks] = [cell.lower().rstrip(":") in _REMARKS for cell in source[remarks]]
    if 0 in links.loaded and 0 not in (links.position("source"), links.position("target")):
        summed = source[-1].isdecimal() and target[-1].isdecimal()  # nodes' numbers, added up
        remarks[-1] |= summed and links.texts(0)[-1].lower().rstrip(":") in _REMARKS - {""}
    if remarks.any():
        note(links.first_of(remarks, "left out, as it is a total or has no ends"))
    return links.only(~remarks)


def _note_unlinked(table: Table, nodes: Ints, ends: Ints, note: Progress) -> None:
    """A node that is typed in a table of its own and has no link is often misspelt."""
    if (unlinked := ~np.isin(nodes, ends)).any():
        name = table.required("node")[unlinked.argmax()]
        note(table.first_of(unlinked, f"no link names {name!r}"))


def _placeholders(
    links: Table, names: Sequence[str], index: Mapping[str, int], ends: Ints
) -> Iterator[Doubt]:
    """Two links whose ends are unknown would otherwise meet at a node called "null"."""
    for word in _FOR_NO_VALUE:
        node = index.get(word)
        if node is not None and names[node] == word and (rows := (ends == node).any(axis=0)).any():
            remark = links.first_of(rows, f"{word!r} is read as a node")
            yield Doubt("names", f"{remark}; if it stands for no value, mend or delete the link")


def _routes(contents: Contents, links: Table, facts: NodeFacts, ends: Ints) -> list[Route] | None:
    """The links' own routes, if any has one. Their ends place the nodes that have no place."""
    routes = contents.geometry
    if routes is None and (column := links.column("geometry")) is not None:
        routes = list(map(from_wkt, column.tolist()))
    if not routes or not any(routes):
        return None
    in_degrees = all(on_earth(line) for route in routes for line in route)
    if facts.geographic and not in_degrees:
        return None
    if facts.coordinates is None:
        facts.coordinates, facts.geographic = np.full((len(facts.wants), 2), np.nan), in_degrees
    facts.geographic |= contents.geometry is not None
    locate_ends(routes, ends, facts.coordinates)
    return from_source_to_target(routes, ends, facts.coordinates)


def _links_up(links: Table, facts: NodeFacts, ends: Ints, doubts: list[Doubt]) -> Bools:
    """A node that is down takes its links with it."""
    node_up = np.ones(len(facts.wants), np.bool_)
    for table, nodes in facts.rows:
        if table.position("up") is not None:
            node_up[nodes] = _rows_up(table, doubts)
    return np.asarray(_rows_up(links, doubts) & node_up[ends].all(axis=0))


def _rows_up(table: Table, doubts: list[Doubt]) -> Bools:
    if (column := table.column("up")) is None:
        return np.ones(table.size, np.bool_)
    if (unknown := rows_with(column, lambda cell: cell and is_up(cell) is None)).any():
        remark = f"{column[unknown.argmax()]!r} says neither up nor down, and counts as up"
        doubts.append(Doubt("values", f"{table.first_of(unknown, remark)}; if not, write 'down'"))
    return ~rows_with(column, lambda cell: is_up(cell) is False)


def _link_ids(contents: Contents, names: Sequence[str], ends: Ints, note: Progress) -> list[str]:
    links = contents.links
    column = links.column("id")
    ids: list[str] = [""] * links.size if column is None else column.tolist()
    if repeats(ids):
        if contents.from_sheet and not _repeat_only_in_mirrors(ids, ends):
            links.check_unique(ids, "link", "; to use no ids, say --column id=")
        note(f"{links.name} repeats link ids, so its links are named after their ends")
        ids = [""] * links.size
    if all(ids):
        return ids
    sources, targets = (map(names.__getitem__, end.tolist()) for end in ends)
    return completed(ids, zip(sources, targets, strict=True))


def _repeat_only_in_mirrors(ids: Sequence[str], ends: Ints) -> bool:
    first: dict[str, tuple[int, int] | None] = {}
    for link, (source, target) in zip(ids, ends.T.tolist(), strict=True):
        if link and link in first and first[link] != (target, source):
            return False
        first[link] = None if link in first else (source, target)
    return True


def _reading(
    contents: Contents, facts: NodeFacts, ways: Directions, settings: FileSettings
) -> Reading:
    links, cost = contents.links, contents.links.position("cost")
    spare_of_links = unused.unused_of_links(links, ways.columns)
    doubts = [*contents.doubts, *unused.link_doubts(links, spare_of_links, settings)]
    names = [links.header[column] for column in spare_of_links]
    for table, _ in facts.rows:
        columns = unused.unused_of_nodes(table)
        doubts += unused.node_doubts(table, columns, settings)
        names += [table.header[column] for column in columns]
    if facts.marks and not facts.wants.any():
        doubts.append(Doubt("terminals", f"{facts.marks} marks no terminal; see --terminals"))
    if settings.undirected is not None:
        doubts = [doubt for doubt in doubts if doubt.topic != "direction"]
    return Reading(
        source=links.name,
        cost=None if cost is None else plain_name(links.header[cost]),
        cost_chosen="cost" in settings.columns,
        direction=ways.origin,
        marks=facts.marks,
        unused=list(dict.fromkeys(map(plain_name, names))),
        doubts=doubts,
    )


def _is_from_osm(links: Table) -> bool:
    keys = set(map(key_of, links.header))
    return "oneway" in keys and not keys.isdisjoint({"osmid", "reversed"})


def _without_mirrors(
    network: Network, links: Table, stated: Bools, settings: FileSettings, note: Progress
) -> Network:
    """osmnx lists a two-way street from each end, and a one-way street is no mirror of another."""
    if settings.mirrors is None and stated.any():
        as_stated = replace(network, undirected=stated)
        if _is_from_osm(links) or mirrors.all_mirrored(as_stated):
            mirror = mirrors.find_mirrors(as_stated)
            rest = replace(network, undirected=network.undirected & (mirror == mirrors.NO_MIRROR))
            left = mirrors.kept_mirrors(rest, mirrors.find_mirrors(rest, any_cost=True))
            network = mirrors.merged(network, mirror, note)
            doubts = [*network.reading.doubts, *left]
            return replace(network, reading=replace(network.reading, mirrors=None, doubts=doubts))
    return mirrors.settle_mirrors(network, settings.mirrors, note)
