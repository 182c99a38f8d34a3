"""Making the user's topology in Neo4j equal to a network.

Only the difference is written, in batches of bounded size. What stays is not touched, so it keeps
the solution edges of every design. From the first batch to the last the journal says that an
import is under way, and watchers wait. If the import dies, they wait until one succeeds.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.links import plain
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

T = TypeVar("T")
Properties: TypeAlias = dict[str, Any]


def import_network(
    client: Client,
    network: Network,
    replace: bool = False,
    progress: Progress = silent,
    terms: Terms | None = None,
) -> None:
    """The columns that `terms` name are stored too, under those names."""
    mapping = client.mapping
    if not mapping.is_direct:
        raise InputError(
            "import makes each link one relationship between two nodes; "
            "leave out --link-label and --port-type"
        )
    wanted = _Wanted(Problem(network, terms or Terms(), network.wants), mapping)
    [(present,)] = client.run("import/count", where=mapping.where)
    if present and not replace:
        raise InputError(
            f"the database already holds a network of {present:,} nodes; "
            "--replace replaces it, and --node-label keeps the two apart"
        )
    client.run("import/mark", labels=mapping.node_label, begun=True)
    try:
        if present:
            progress(f"comparing with the {present:,} nodes that are there")
        elements = _write_nodes(client, wanted, progress)
        _write_links(client, wanted, elements, progress)
    except KdstError as error:
        raise KdstError(f"{error}. The import is partial; repeat it with --replace") from error
    client.run("import/mark", labels=mapping.node_label, begun=False)
    client.run_each("import/indexes")


class _Wanted:
    """The properties that each node and link should have. Making it checks the named columns."""

    def __init__(self, problem: Problem, mapping: GraphMapping) -> None:
        network, terms, names = problem.network, problem.terms, mapping.properties
        self.network, self._mapping = network, mapping
        self._roots = {network.root, *network.other_roots}
        self._wants, self._undirected = network.wants.tolist(), network.undirected.tolist()
        self._places = None if network.coordinates is None else network.coordinates.tolist()
        self._of_nodes: dict[str, Sequence[Any]] = {names.node_id: network.nodes}
        self._of_links: dict[str, Sequence[Any]] = {
            names.link_id: network.link_ids,
            names.cost: list(map(plain, network.cost.tolist())),
        }
        if terms.site_cost and problem.site_costs is not None:
            roles = {*names.model_dump(exclude={"link_id", "cost"}).values(), *mapping.where}
            _add(self._of_nodes, terms.site_cost, map(plain, problem.site_costs.tolist()), roles)
        roles = {names.up, names.undirected, *mapping.link_where}
        if terms.delay and problem.delays is not None:
            _add(self._of_links, terms.delay, map(plain, problem.delays.tolist()), roles)
        if terms.risk_groups and problem.groups is not None:
            _add(self._of_links, terms.risk_groups, map(list, problem.groups), roles)

    def node(self, node: int) -> Properties:
        network, names, want = self.network, self._mapping.properties, self._wants[node]
        row: Properties = {}
        if want:
            row[names.terminal] = True
        if want > 0:
            row[names.k] = want
        if network.nodes[node] in self._roots:
            row[names.root] = True
        if network.labels and network.labels[node]:
            row[names.name] = network.labels[node]
        if self._places and not math.isnan(sum(self._places[node])):
            row[names.longitude], row[names.latitude] = self._places[node]
        row |= self._mapping.where
        return row | {name: column[node] for name, column in self._of_nodes.items()}

    def link(self, link: int) -> Properties:
        mapping = self._mapping
        row: Properties = mapping.link_where.copy()
        for name, column in self._of_links.items():
            row[name] = column[link]
        if self._undirected[link] or mapping.undirected:
            row[mapping.properties.undirected] = self._undirected[link]
        return row


def _write_nodes(client: Client, wanted: _Wanted, progress: Progress) -> dict[int, str]:
    """Returns each node's element id. Links find their ends by it, so loading needs no index."""
    network = wanted.network
    elements: dict[int, str] = {}
    altered, gone = [], []
    for element, id, properties in client.stream(
        "import/present_nodes", where=client.mapping.where
    ):
        if (node := network.node_index.get(id)) is None or node in elements:
            gone.append(element)
        else:
            elements[node] = element
            if properties != wanted.node(node):
                altered.append(node)
    if gone:
        progress(f"deleting {len(gone):,} nodes")
    for batch in _batches(gone):
        while client.run("import/detach_nodes", elements=batch, most=BATCH)[0]["deleted"] == BATCH:
            pass
        client.run("import/delete_nodes", elements=batch)
    for nodes in _batches(altered):
        rows = [{"element": elements[node], "properties": wanted.node(node)} for node in nodes]
        client.run("import/alter_nodes", rows=rows)
    for nodes in _batches([node for node in range(len(network.nodes)) if node not in elements]):
        [(created,)] = client.run("import/nodes", rows=list(map(wanted.node, nodes)))
        elements.update(zip(nodes, created, strict=True))
    return elements


def _write_links(
    client: Client, wanted: _Wanted, elements: Mapping[int, str], progress: Progress
) -> None:
    network = wanted.network
    sources, targets = (
        [elements[node] for node in ends.tolist()] for ends in (network.source, network.target)
    )
    missing = {id: link for link, id in enumerate(network.link_ids)}
    filters = client.mapping.model_dump(include={"where", "link_where"})
    gone = []
    for element, id, *found in client.stream("import/present_links", **filters):
        link = missing.get(id)
        if link is not None and found == [sources[link], targets[link], wanted.link(link)]:
            del missing[id]
        else:
            gone.append(element)
    for batch in _batches(gone):
        client.run("import/delete_links", elements=batch)
    for count, links in enumerate(_batches(missing.values()), 1):
        [(created,)] = client.run(
            "import/links",
            sources=[sources[link] for link in links],
            targets=[targets[link] for link in links],
            rows=list(map(wanted.link, links)),
        )
        if created != len(links):
            raise KdstError("a node was deleted while its links were written")
        if count % 10 == 0:
            progress(f"imported {count * BATCH:,} of {len(missing):,} links")


def _add(
    columns: dict[str, Sequence[Any]], name: str, values: Iterable[Any], roles: set[str]
) -> None:
    """One property can be both the cost and the delay, but it cannot hold two values."""
    column = list(values)
    if name in roles or list(columns.setdefault(name, column)) != column:
        raise InputError(
            f"the column {name!r} cannot be stored under its name, since that property has "
            "another role; rename the column, or move the role with --property ROLE=NAME"
        )


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    return iter(lambda: list(islice(rest, BATCH)), [])
