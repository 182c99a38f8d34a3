"""Loading a network into Neo4j as the user's topology."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from kdst_stream.adapters.neo4j.client import BATCH, Client
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.design import plain
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.network import Network


def import_network(
    client: Client, network: Network, replace: bool = False, progress: Progress = silent
) -> None:
    """Links find their ends by element id, so loading needs no index."""
    where = client.mapping.where
    if present := client.run("import/count", where=where)[0][0]:
        if not replace:
            raise InputError(
                f"the database already holds a network of {present:,} nodes; "
                "--replace deletes it first, and --node-label keeps the two apart"
            )
        progress(f"deleting {present:,} nodes")
        client.run("import/clear", where=where)
    try:
        elements: list[str] = []
        for rows in _batches(_node_rows(client, network)):
            elements += client.run("import/nodes", rows=rows)[0][0]
        done = 0
        for rows in _batches(_link_rows(client, network, elements)):
            done += client.run("import/links", rows=rows)[0][0]
            if done % (10 * BATCH) == 0:
                progress(f"imported {done:,} of {len(network.link_ids):,} links")
    except KdstError as error:
        raise KdstError(f"{error}. The import is partial; repeat it with --replace") from error
    client.run_each("import/indexes")


def _node_rows(client: Client, network: Network) -> Iterator[dict[str, Any]]:
    names = client.mapping.properties
    places = None if network.coordinates is None else network.coordinates.tolist()
    for node, (id, want) in enumerate(zip(network.nodes, network.wants.tolist(), strict=True)):
        row: dict[str, Any] = {}
        if want:
            row[names.terminal] = True
        if want > 0:
            row[names.k] = want
        if id == network.root:
            row[names.root] = True
        if network.labels and network.labels[node]:
            row[names.name] = network.labels[node]
        if places and not math.isnan(sum(places[node])):
            row[names.longitude], row[names.latitude] = places[node]
        yield row | client.mapping.where | {names.node_id: id}


def _link_rows(client: Client, network: Network, elements: list[str]) -> Iterator[list[Any]]:
    mapping, names = client.mapping, client.mapping.properties
    columns = network.source, network.target, network.cost, network.undirected
    rows = zip(network.link_ids, *(column.tolist() for column in columns), strict=True)
    for id, source, target, cost, undirected in rows:
        row = {**mapping.link_where, names.link_id: id, names.cost: plain(cost)}
        if undirected or mapping.undirected:
            row[names.undirected] = undirected
        yield [elements[source], elements[target], row]


def _batches(rows: Iterable[Any]) -> Iterator[list[Any]]:
    rest = iter(rows)
    return iter(lambda: list(islice(rest, BATCH)), [])
