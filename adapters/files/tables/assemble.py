"""From tables to a checked network. Every format comes through here."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.files.maps import ground
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables import spare, unused
from kdst_stream.adapters.files.tables.columns import is_from_osm, plain_name
from kdst_stream.adapters.files.tables.costs import (
    Costs,
    default_costs,
    stated_costs,
    without_empty_length,
)
from kdst_stream.adapters.files.tables.directions import Directions, directions
from kdst_stream.adapters.files.tables.doubles import down_with_mirrors, without_doubles
from kdst_stream.adapters.files.tables.nodes import NodeFacts, number_nodes
from kdst_stream.adapters.files.tables.rows import copied_rows, only_links
from kdst_stream.adapters.files.tables.states import marked, node_states, row_states
from kdst_stream.adapters.files.tables.table import Contents, Table
from kdst_stream.adapters.link_ids import completed, repeats
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.columns import Column
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Down, Network
from kdst_stream.model.reading import Doubt, Reading
from kdst_stream.model.types import Bools, Ints
from kdst_stream.model.words import counted

_FOR_NO_VALUE = (
    "nan", "NaN", "null", "NULL", "None", "\\N", "<NA>", "n/a", "N/A", "-", "?", "TBD", "unknown",
    "Unknown", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "\u2014", "No Neighbor",
)  # fmt: skip


class _Rows(NamedTuple):
    """Links as the file lists them, with their nodes looked up."""

    contents: Contents  # with the routes as its geometry
    ends: Ints  # a row of sources and one of targets
    drained: Bools
    offered: Mapping[str, Column]  # by a map
    is_drawn: bool  # whether each is a line of a map

    def only(self, kept: Bools) -> "_Rows":
        if kept.all():
            return self
        offered = {name: spare.picked(column, kept) for name, column in self.offered.items()}
        contents = self.contents.only(kept)
        return _Rows(contents, self.ends[:, kept], self.drained[kept], offered, self.is_drawn)

    def costs(self, facts: NodeFacts, settings: FileSettings, note: Progress) -> Costs:
        links, routes = self.contents.links, self.contents.geometry
        stated = stated_costs(links, settings.decimal, note)
        return stated or default_costs(links, facts, self.ends, routes, note)


def assemble(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Network:
    """The network of a file's contents and, if there is one, an extra node table."""
    contents = ground.with_ends(only_links(contents, settings.repeats, note), extra, settings, note)
    links, tables = _tables(contents, extra)
    names, index, ends = number_nodes(tables, links)
    facts = NodeFacts(index, len(names), contents.roots, settings.decimal)
    for table in tables:
        facts.learn(table)
    for table, nodes in facts.rows[0 if contents.from_sheet else len(tables) - bool(extra) :]:
        _note_unlinked(table, nodes, ends, note)
    routes = ground.routes_of(contents, links, facts, ends)
    of_nodes, of_links = node_states(facts.rows, len(names)), row_states(links)
    doubts = [*contents.doubts, *_placeholders(links, names, index, ends)]
    doubts += [doubt for table in (links, *tables) for doubt in table.doubts]
    doubts += [*of_nodes.doubts, *of_links.doubts]
    rows = _Rows(
        replace(contents, links=links, geometry=routes, doubts=doubts),
        ends,
        of_links.drained,
        ground.offered_columns(links, routes, facts, ends, settings),
        is_drawn=contents.geometry is not None and all(contents.geometry),
    )
    down = _down_themselves(rows, of_links.down, settings)
    if (out := down | of_nodes.down[ends].any(axis=0)).any():
        note(f"{links.name}: left out {counted(int(out.sum()), 'link')} marked as down")
    live = rows.only(~out)
    costs, ways = live.costs(facts, settings, note), directions(live.contents, settings.undirected)
    reading = _reading(live.contents, facts, costs, ways, settings)
    network = Network(
        nodes=names,
        link_ids=_link_ids(live.contents, names, live.ends, note),
        source=live.ends[0],
        target=live.ends[1],
        cost=costs.values,
        undirected=ways.undirected,
        wants=facts.wants,
        roots=facts.roots,
        labels=facts.labels,
        coordinates=facts.coordinates,
        node_columns=spare.node_columns(facts.rows, names, settings),
        reading=replace(reading, link_states=of_links.stated, node_states=of_nodes.stated),
        drained_nodes=marked(names, of_nodes.drained),
    )
    finished = _finished(network, live, ways.stated, settings, note)
    if not (out.any() or of_nodes.down.any()):
        return finished
    ids = _further_ids(network, rows.only(out))
    settings = replace(settings, mirrors=finished.reading.mirrors or settings.mirrors)
    left_out = _left_out(network, rows, out, ids, facts, settings)
    own = marked(ids, down[out]).intersection(ids if left_out is None else left_out.link_ids)
    return replace(finished, down=Down(own, marked(names, of_nodes.down), left_out))


def _finished(
    network: Network, rows: _Rows, stated: Bools, settings: FileSettings, note: Progress
) -> Network:
    """The network with all else that its rows say, and with each link once."""
    links = rows.contents.links
    network = replace(
        network,
        geometry=rows.contents.geometry,
        link_columns=spare.link_columns(links, network, rows.offered, settings),
        drained_links=marked(network.link_ids, rows.drained),
    )
    return without_doubles(network, links, stated, rows.is_drawn, settings, note)


def _down_themselves(rows: _Rows, down: Bools, settings: FileSettings) -> Bools:
    if down.any() and (settings.mirrors or not rows.is_drawn):
        with suppress(InputError):  # nothing need be readable in a row that is down
            undirected = directions(rows.contents, settings.undirected).undirected
            links = rows.contents.links
            return down_with_mirrors(down, links, rows.ends, undirected, settings.mirrors)
    return down


def _left_out(
    live: Network, rows: _Rows, out: Bools, ids: list[str], facts: NodeFacts, settings: FileSettings
) -> Network | None:
    """The rows that are `out`, unless they cannot be read, or only by other marks and units."""
    try:
        cost = rows.costs(facts, settings, silent).values
        ways = directions(rows.contents, settings.undirected)
    except InputError:
        return None
    if (cost[~out] != live.cost).any():
        return None
    (source, target), undirected = rows.ends[:, out], ways.undirected[out]
    network = replace(
        live, link_ids=ids, source=source, target=target, cost=cost[out], undirected=undirected
    )
    return _finished(network, rows.only(out), ways.stated[out], settings, silent)


def _tables(contents: Contents, extra: Table | None) -> tuple[Table, list[Table]]:
    """The links and the tables of nodes. A column that the user names need only be in one."""
    links = without_empty_length(contents.links)
    own = contents.nodes and contents.nodes.lenient() if extra else contents.nodes
    tables = [table for table in (own, extra) if table and table.size]
    if links.chosen.get("up"):
        tables = [table.lenient(kept=table.chosen.keys() - {"up"}) for table in tables]
        if any("up" in table.chosen for table in tables):
            links = links.lenient(kept=links.chosen.keys() - {"up"})
    return links, tables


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


def _link_ids(contents: Contents, names: Sequence[str], ends: Ints, note: Progress) -> list[str]:
    links = contents.links
    column = links.column("id")
    ids: list[str] = [""] * links.size if column is None else column.tolist()
    if repeats(ids):
        if contents.from_sheet and not _repeat_only_in_mirrors(ids, ends):
            advice = "; to use no ids, say --column id="
            if (copies := copied_rows(contents)) is not None and copies.any():
                advice = f"; to read a row and its copy as one, use --repeats merge{advice}"
            links.check_unique(ids, "link", advice)
        note(f"{links.name} repeats link ids, so its links are named after their ends")
        ids = [""] * links.size
    if all(ids):
        return ids
    sources, targets = (map(names.__getitem__, end.tolist()) for end in ends)
    return completed(ids, zip(sources, targets, strict=True))


def _further_ids(live: Network, rows: _Rows) -> list[str]:
    """Ids for the rows that are left out. Those of the others do not depend on them."""
    column, taken = rows.contents.links.column("id"), set(live.link_ids)
    ids = list(live.link_ids)
    for own in [""] * rows.ends.shape[1] if column is None else column.tolist():
        ids.append("" if own in taken else own)
        taken.add(own)
    ends = ((live.nodes[source], live.nodes[target]) for source, target in rows.ends.T.tolist())
    return completed(ids, chain(repeat(("", ""), len(live.link_ids)), ends))[len(live.link_ids) :]


def _repeat_only_in_mirrors(ids: Sequence[str], ends: Ints) -> bool:
    first: dict[str, tuple[int, int] | None] = {}
    for link, (source, target) in zip(ids, ends.T.tolist(), strict=True):
        if link and link in first and first[link] != (target, source):
            return False
        first[link] = None if link in first else (source, target)
    return True


def _reading(
    contents: Contents, facts: NodeFacts, costs: Costs, ways: Directions, settings: FileSettings
) -> Reading:
    links, cost = contents.links, contents.links.position("cost")
    spare_of_links = unused.unused_of_links(links, ways.columns)
    doubts = [*contents.doubts, *unused.link_doubts(contents, spare_of_links, settings)]
    names = [links.header[column] for column in spare_of_links]
    for table, _ in facts.rows:
        columns = unused.unused_of_nodes(table)
        doubts += unused.node_doubts(table, columns, settings)
        names += [table.header[column] for column in columns]
    if facts.marks and not facts.wants.any():
        doubts.append(Doubt("terminals", f"{facts.marks} marks no terminal; see --terminals"))
    if settings.undirected is not None:
        doubts = [doubt for doubt in doubts if doubt.topic != "direction"]
    column = None if cost is None else plain_name(links.header[cost])
    return Reading(
        source=links.name,
        cost=column,
        default_cost=costs.default,
        unit="m" if column == "length" and is_from_osm(links.header) else costs.unit,
        cost_chosen="cost" in settings.columns,
        direction=ways.origin,
        marks=facts.marks,
        unused=list(dict.fromkeys(map(plain_name, names))),
        doubts=doubts,
        choices=settings.choices,
        hints=list(unused.link_hints(links, spare_of_links)),
        checks=contents.checks,
    )
