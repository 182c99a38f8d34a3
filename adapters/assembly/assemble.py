"""From tables to a checked network. Every format comes through here.

Rows that are down are read as far as they can be, and kept for the edit that brings them back.
Nothing in them can make the file unreadable.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.assembly import spare
from kdst_stream.adapters.assembly.costs import (
    Costs,
    default_costs,
    stated_costs,
    unit_column,
    without_empty_length,
)
from kdst_stream.adapters.assembly.directions import Directions, directions
from kdst_stream.adapters.assembly.doubles import doubles_of, without_redrawn
from kdst_stream.adapters.assembly.link_ids import further_ids, link_ids
from kdst_stream.adapters.assembly.nodes import NodeFacts, number_nodes
from kdst_stream.adapters.assembly.oddities import oddities
from kdst_stream.adapters.assembly.routes import (
    KM,
    offered_columns,
    routes_of,
    trenches_of,
    with_ends,
)
from kdst_stream.adapters.assembly.rows import only_links
from kdst_stream.adapters.assembly.states import marked, node_states, row_states, state_columns
from kdst_stream.adapters.tables.columns import (
    NODE_ROLES,
    is_from_osm,
    meaningful_names,
    plain_name,
)
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table
from kdst_stream.ingest.costs import cost_columns
from kdst_stream.ingest.doubles import Doubles, without_doubles
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.columns import Column
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Down, Network
from kdst_stream.model.reading import Reading, Spare
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.model.words import counted

_LINK_ROLES = "source", "target", "cost", "id", "geometry"


class _LinkRows(NamedTuple):
    """Links as the file lists them, with their nodes looked up."""

    contents: Contents  # with the routes as its geometry
    ends: Ints  # a row of sources and one of targets
    drained: Bools
    offered: Mapping[str, Column]  # by a map

    def only(self, kept: Bools) -> "_LinkRows":
        if kept.all():
            return self
        offered = {name: spare.picked(column, kept) for name, column in self.offered.items()}
        return _LinkRows(self.contents.only(kept), self.ends[:, kept], self.drained[kept], offered)

    def costs(self, facts: NodeFacts, settings: FileSettings, note: Progress) -> Costs:
        links, routes = self.contents.links, self.contents.geometry
        stated = stated_costs(links, settings.decimal, note)
        return stated or default_costs(links, facts, self.ends, routes, note)


def assemble(
    contents: Contents, extra: Table | None, settings: FileSettings, note: Progress
) -> Network:
    """The network of a file's contents and, if there is one, an extra node table."""
    contents, extra = _ignoring(contents, extra, settings.ignore)
    contents = with_ends(only_links(contents, note), extra, settings, note)
    links, tables = _tables(contents, extra, settings)
    names, index, ends = number_nodes(tables, links)
    facts = NodeFacts(index, len(names), contents.roots, settings.decimal)
    for table in tables:
        facts.learn(table)
    written_by_a_program = 0 if contents.from_sheet else len(tables) - bool(extra)
    for table, nodes in facts.rows[written_by_a_program:]:
        _note_unlinked(table, nodes, ends, note)
    routes = routes_of(contents, links, facts, ends)
    of_nodes = node_states(facts.rows, len(names), settings)
    of_links = row_states(links, True, settings)
    trenches = trenches_of(links, routes, facts, settings)
    if trenches and trenches.is_chosen:  # a saved design keeps it, however the map is redrawn
        settings = replace(settings, trench=trenches.metres)
    offered = offered_columns(links, routes, facts, ends, trenches)
    rows = _LinkRows(
        replace(contents, links=links, geometry=routes), ends, of_links.drained, offered
    )

    # The rows that are up decide the decimal mark and the unit; the others only follow.
    at_a_dark_node = of_nodes.down[ends].any(axis=0)
    out = of_links.down | at_a_dark_node
    lit = rows.only(~out)
    costs, lit_ways = lit.costs(facts, settings, note), directions(lit.contents, settings)
    cost, ways = _of_all_rows(rows, out, costs.values, lit_ways, facts, settings)
    is_drawn = contents.geometry is not None and all(contents.geometry)
    doubles = doubles_of(rows.contents, is_drawn, ends, cost, ways, of_links.down, settings)
    # A link that is listed twice is down if either row says so, which may put more rows out.
    down = doubles.spread(of_links.down)
    if (out := down | at_a_dark_node).any():
        note(f"{links.name}: left out {counted(int(out.sum()), 'link')} marked as down")

    live, live_doubles = rows.only(~out), doubles.only(~out)
    ambiguities = [
        *contents.ambiguities,
        *(ambiguity for table in (links, *tables) for ambiguity in table.ambiguities),
    ]
    ambiguities += [*of_nodes.ambiguities, *of_links.ambiguities, *oddities(links, facts, names)]
    node_columns = spare.node_columns(facts.rows, names, settings)
    network = Network(
        nodes=names,
        link_ids=link_ids(live.contents, live.ends, live_doubles.first, names, settings, note),
        source=live.ends[0],
        target=live.ends[1],
        cost=cost[~out],
        undirected=ways.undirected[~out],
        wants=facts.wants,
        roots=facts.roots,
        labels=facts.labels,
        coordinates=facts.coordinates,
        node_columns=node_columns,
        reading=replace(
            _reading(links, facts, costs, lit_ways, settings),
            trenches=trenches,
            link_states=of_links.columns,
            node_states=of_nodes.columns,
            spare=list(_spare(live, ways, facts, settings)),
            ambiguities=ambiguities,
        ),
        drained_nodes=marked(names, of_nodes.drained),
    )
    finished = _finished(network, live, live_doubles, settings, note)
    if not (out.any() or of_nodes.down.any()):
        return finished

    # What is down is kept as a network of its own, on the same nodes, unless it has no costs.
    dark, left_out = rows.only(out), None
    ids = further_ids(network, dark.contents, dark.ends)
    if not np.isnan(cost).any():
        (source, target), undirected = dark.ends, ways.undirected[out]
        aside = replace(
            network,
            link_ids=ids,
            source=source,
            target=target,
            cost=cost[out],
            undirected=undirected,
        )
        left_out = _finished(aside, dark, doubles.only(out), settings, silent)
    own = marked(ids, down[out]).intersection(ids if left_out is None else left_out.link_ids)
    return replace(finished, down=Down(own, marked(names, of_nodes.down), left_out))


def _finished(
    network: Network, rows: _LinkRows, doubles: Doubles, settings: FileSettings, note: Progress
) -> Network:
    """The network with all else that its rows say, and with each link once."""
    network = replace(
        network,
        geometry=rows.contents.geometry,
        link_columns=spare.link_columns(rows.contents.links, network, rows.offered, settings),
        drained_links=marked(network.link_ids, rows.drained),
    )
    return without_redrawn(without_doubles(network, doubles, note), settings, note)


def _of_all_rows(
    rows: _LinkRows,
    out: Bools,
    cost: Floats,
    ways: Directions,
    facts: NodeFacts,
    settings: FileSettings,
) -> tuple[Floats, Directions]:
    """The costs and directions of the rows that are not `out`, with those of the rest.

    Their costs are NaN if they cannot be read, or only by other decimal marks and units.
    """
    if not out.any():
        return cost, ways
    whole, undirected, stated = np.full(len(out), np.nan), np.zeros_like(out), np.zeros_like(out)
    with suppress(InputError):
        undirected, stated, *_ = directions(rows.contents, settings)
        read = rows.costs(facts, settings, silent).values
        if (read[~out] == cost).all():
            whole = read
    whole[~out], undirected[~out], stated[~out] = cost, ways.undirected, ways.stated
    return whole, ways._replace(undirected=undirected, stated=stated)


def _ignoring(
    contents: Contents, extra: Table | None, names: Sequence[str]
) -> tuple[Contents, Table | None]:
    nodes = contents.nodes and contents.nodes.ignoring(names)
    contents = replace(contents, links=contents.links.ignoring(names), nodes=nodes)
    return contents, extra and extra.ignoring(names)


def _tables(
    contents: Contents, extra: Table | None, settings: FileSettings
) -> tuple[Table, list[Table]]:
    """The links and the tables of nodes. A column that the user names need only be in one."""
    links = contents.links
    if settings.literal and "cost" not in links.chosen:
        earlier = cost_columns(meaningful_names(links.header), has_numbers=None)
        if earlier != links.claims("cost"):
            choice = f"#{earlier[0] + 1}" if earlier else ""
            links = replace(links, chosen={**links.chosen, "cost": choice})
    links = without_empty_length(links)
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


def _reading(
    links: Table, facts: NodeFacts, costs: Costs, ways: Directions, settings: FileSettings
) -> Reading:
    cost = links.position("cost")
    column = None if cost is None else plain_name(links.header[cost])
    spoken = {"direction": settings.undirected is not None, "names": settings.exact_names}
    spoken["k"] = any(table.position("k") is not None for table, _ in facts.rows)
    return Reading(
        source=links.name,
        cost=column,
        default_cost=costs.default,
        unit="m" if column == "length" and is_from_osm(links.header) else costs.unit,
        direction=ways.origin,
        marks=facts.marks,
        settled=frozenset([*settings.columns, *filter(spoken.get, spoken)]),
        choices=settings.choices,
    )


def _spare(
    rows: _LinkRows, ways: Directions, facts: NodeFacts, settings: FileSettings
) -> Iterator[Spare]:
    links = rows.contents.links
    used = {*ways.columns, unit_column(links), *state_columns(links, True, settings)}
    yield from spare.without_a_role(links, True, _LINK_ROLES, used, settings)
    for name in sorted(rows.offered.keys() - {KM, *settings.ignore}):
        yield Spare(name, True, rows.offered[name].values)
    for nodes, _ in facts.rows:
        roles = [role for role in NODE_ROLES if role != "up"]
        states = state_columns(nodes, False, settings)
        yield from spare.without_a_role(nodes, False, roles, states, settings)
