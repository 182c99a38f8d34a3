"""A snapshot of an engine, as the page draws it.

The engine gives the network and the design as they are. It never knew where anything is, so labels,
coordinates and routes are looked up, by id, in the network with which it began. And what has failed
is no part of its network, so that is whatever was once known and is now missing. Those nodes and
links are put at the ends of the page's tables, where they disturb no position in a path.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.web.data import KM, lengths, line_of, page_data
from kdst_stream.adapters.web.live.outages import BEFORE_START, OutageLog, began
from kdst_stream.model.columns import Groups, ListedColumn
from kdst_stream.model.network import Network, Route
from kdst_stream.model.problem import Problem, group_key, groups_in
from kdst_stream.service.ports import WatchedEngine

MOST_GONE = 1000  # deleted links, and as many nodes; those that went earlier are not shown
_MOST_BENDS = 200  # of a failed link


class _KnownLink(NamedTuple):
    ends: tuple[str, ...] = ()  # source and target, unless it is known only by its id
    groups: Groups = ()
    km: float | None = None
    route: Route = ()


class Catalogue:
    """What a network says of a link or a node, by id. It includes the links that are down."""

    def __init__(self, network: Network, group_columns: Iterable[str]) -> None:
        self.network = network
        self._rows = dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))
        self._groups, self.km = groups_in(network.link_columns, group_columns), lengths(network)
        left_out = network.down and network.down.left_out
        self._down = Catalogue(left_out, group_columns) if left_out else None

    @cached_property
    def link_ids(self) -> Collection[str]:
        return [*self._rows, *self._down.link_ids] if self._down else self._rows.keys()

    def link(self, id: str) -> _KnownLink:
        network, row = self.network, self._rows.get(id)
        if row is None:
            return self._down.link(id) if self._down else _KnownLink()
        return _KnownLink(
            (network.nodes[network.source[row]], network.nodes[network.target[row]]),
            self._groups[row] if self._groups else (),
            None if self.km is None or np.isnan(self.km[row]) else float(self.km[row]),
            network.geometry[row] if network.geometry else (),
        )

    def link_between(self, id: str, ends: tuple[str, ...]) -> _KnownLink:
        """An id that has come back between other nodes is another link."""
        known = self.link(id)
        return known if known.ends == ends else _KnownLink(ends)

    def with_places(self, network: Network) -> Network:
        """A later state of this network, with the labels, places and lengths that this one has."""
        first = self.network
        rows = np.array([first.node_index.get(node, -1) for node in network.nodes], np.int64)
        if first.labels:  # row -1, a new node's, is the blank that is put at the end
            labels = [*first.labels, None]
            network = replace(network, labels=[labels[row] for row in rows.tolist()])
        if first.coordinates is not None:
            coordinates = np.vstack([first.coordinates, [np.nan, np.nan]])
            network = replace(network, coordinates=coordinates[rows])
        if first.geometry is None and self.km is None:
            return network
        ids, name = network.link_ids, network.nodes.__getitem__
        ends = zip(map(name, network.source), map(name, network.target), strict=True)
        links = list(map(self.link_between, ids, ends))
        columns = dict(network.link_columns)
        if self.km is not None:  # where a term reads that column, the engine's is newer
            columns.setdefault(KM, ListedColumn(KM, [link.km for link in links], "link", ids))
        geometry = None if first.geometry is None else [link.route for link in links]
        return replace(network, link_columns=columns, geometry=geometry)


def picture(
    title: str,
    engine: WatchedEngine,
    first: Catalogue,
    outages: OutageLog,
    notable: Collection[str] = (),
    with_answers: bool = False,
) -> dict[str, Any]:
    """The `notable` links are in it even where unused ones are not drawn."""
    problem, design = engine.problem(), engine.design()
    network = problem.network
    gone_nodes = _gone_nodes(network, first, outages)
    placed = first.with_places(replace(network, nodes=[*network.nodes, *gone_nodes]))
    wants = np.pad(problem.wants, (0, len(gone_nodes)))
    columns = {
        name: ListedColumn(
            name, [*column.values(), *[None] * len(gone_nodes)], "node", placed.nodes
        )
        for name, column in network.node_columns.items()
    }
    # A deleted root is drawn as the node that it was, and is a root no more.
    terms = replace(problem.terms, roots=tuple(problem.root_ids))
    drawn = Problem(replace(placed, node_columns=columns), terms, wants)
    data = page_data(drawn, design, title, notable)

    failed_links = _failed_links(problem, first, outages)
    _add_links(data["links"], {id: link for id, (link, _) in failed_links.items()}, drawn)
    # An engine on Neo4j knows of a node that is down only that it has no links.
    linked = {network.nodes[node] for node in np.union1d(network.source, network.target).tolist()}
    told = {id for id, outage in outages.nodes.items() if outage.state == "down"} - linked
    down = told.intersection(network.node_index).union(network.down.nodes if network.down else ())
    down_nodes = {id: began(outages.nodes, id) for id in down}
    if with_answers:
        from kdst_stream.adapters.web.answers import page_answers

        data["answers"] = page_answers(problem, design)
    return data | {
        "failedLinks": _listed({id: since for id, (_, since) in failed_links.items()}),
        "failedNodes": _listed(gone_nodes | down_nodes),
        "drainedLinks": _listed({id: began(outages.links, id) for id in network.drained_links}),
        "drainedNodes": _listed({id: began(outages.nodes, id) for id in network.drained_nodes}),
    }


def _gone_nodes(network: Network, first: Catalogue, outages: OutageLog) -> dict[str, float]:
    known = dict.fromkeys(first.network.nodes, BEFORE_START) | outages.deleted_nodes
    return _newest({id: at for id, at in known.items() if id not in network.node_index}, MOST_GONE)


def _failed_links(
    problem: Problem, first: Catalogue, outages: OutageLog
) -> dict[str, tuple[_KnownLink, float]]:
    """Those that are down, which the engine still has, and the last that were deleted."""
    network = problem.network
    left_out = network.down and network.down.left_out
    down = Catalogue(left_out, problem.terms.group_columns) if left_out else None
    down_ids = set(down.link_ids if down else ())

    def as_last_known(id: str) -> _KnownLink:
        if down and id in down_ids:
            ends, groups, *_ = down.link(id)
            return first.link_between(id, ends)._replace(groups=groups)
        arrival = outages.arrivals.get(id)
        link = first.link_between(id, arrival[:2]) if arrival else first.link(id)
        return link._replace(groups=outages.groups.get(id, link.groups))

    known = set(chain(first.link_ids, outages.arrivals, outages.links, down_ids))
    links = {id: as_last_known(id) for id in known.difference(network.link_ids)}
    since = {id: outages.failure_of(id, link.ends) for id, link in links.items()}
    gone = _newest({id: at for id, at in since.items() if id not in down_ids}, MOST_GONE)
    return {id: (links[id], since[id]) for id in sorted(links) if id in gone or id in down_ids}


def _add_links(table: dict[str, Any], links: Mapping[str, _KnownLink], problem: Problem) -> None:
    """Put failed links in the page's table. One with an end that is not drawn is only listed."""
    index = problem.network.node_index
    groups = chain(*{*(problem.groups or ()), *problem.node_groups.values()})
    spelling = {group_key(group): group for group in groups}
    for id, link in links.items():
        if not (link.ends and all(end in index for end in link.ends)):
            continue
        source, target = (index[end] for end in link.ends)
        row = {"id": id, "source": source, "target": target, "cost": 0, "round": 0, "delay": 0}
        row["groups"] = [spelling.get(group_key(group), group) for group in link.groups]
        row |= {"km": link.km, "route": line_of(link.route, _MOST_BENDS)}
        for name, cell in row.items():
            if table[name] is not None:
                table[name].append(cell)


def _newest(since: Mapping[str, float], most: int | None = None) -> dict[str, float]:
    return dict(sorted(since.items(), key=lambda entry: (-entry[1], entry[0]))[:most])


def _listed(since: Mapping[str, float]) -> list[dict[str, Any]]:
    newest_first = _newest(since).items()
    return [{"id": id, "since": None if at == BEFORE_START else at} for id, at in newest_first]
