"""What APOC exports: nodes and relationships in one file, joined by Neo4j's internal numbers.

A node's own `id` property is what people call it, so that is its id, unless two would share one.
neo4j-admin's files need no reader: they are tables whose headers `columns` knows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kdst_stream.adapters.tables.formats.keys import with_own_ids
from kdst_stream.adapters.tables.table import Contents, Record, Table, from_records
from kdst_stream.adapters.tables.text.json_text import lowered

_ID, _LABELS, _START, _END, _TYPE = "_id", "_labels", "_start", "_end", "_type"


def sheet_contents(table: Table) -> Contents:
    """A table of links, unless it is APOC's: nodes' columns and rows first, then the links'."""
    header = [name.lower() for name in table.header]
    if not {_ID, _START, _END} <= {*header} or header.index(_ID) > (start := header.index(_START)):
        return Contents(table)
    is_node = (table.texts(start) == "") & (table.texts(header.index(_ID)) != "")
    nodes = replace(table.only(is_node), header=table.header[:start], ambiguities=())
    links = replace(table.only(~is_node), header=[*[""] * start, *table.header[start:]])
    return _joined(links, nodes) if is_node.any() else Contents(table)


def is_apoc(entries: Sequence[tuple[str, Any]]) -> bool:
    first = lowered(entries[0][1]) if entries else {}
    kind = first.get("type")
    return (kind == "node" and "labels" in first) or (kind == "relationship" and "start" in first)


def read_apoc_json(
    name: str, entries: Sequence[tuple[str, dict[str, Any]]], chosen: Mapping[str, str]
) -> Contents:
    """Each entry comes with its place. A relationship may bring its ends with it."""
    nodes: dict[str, Record] = {}
    links = []

    def node_id(place: str, node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        values = _properties(node) | {_ID: node.get("id"), _LABELS: node.get("labels")}
        nodes.setdefault(str(node.get("id")), Record(place, values))
        return node.get("id")

    for place, entry in entries:
        if entry.get("type") == "node":
            node_id(place, entry)
    for place, entry in entries:
        if entry.get("type") != "node":
            ends = {
                _START: node_id(place, entry.get("start")),
                _END: node_id(place, entry.get("end")),
            }
            links.append(Record(place, _properties(entry) | ends | {_TYPE: entry.get("label")}))
    return _joined(from_records(name, links, chosen), from_records(name, [*nodes.values()], chosen))


def _properties(entry: Mapping[str, Any]) -> dict[str, Any]:
    return dict(properties) if isinstance(properties := entry.get("properties"), dict) else {}


def _joined(links: Table, nodes: Table) -> Contents:
    chosen = {**links.chosen, "source": _START, "target": _END}
    links = replace(links, chosen=chosen)
    header = [name.lower() for name in nodes.header]
    if _ID not in header:
        return Contents(links, from_sheet=False)
    numbers = nodes.texts(header.index(_ID))
    internal, given = (f"#{header.index(n if n in header else _ID) + 1}" for n in (_ID, "id"))
    nodes = replace(nodes, chosen={"node": given, **chosen})
    if "node" not in chosen:
        ids = nodes.texts(header.index("id" if "id" in header else _ID))
        if len(set(np.where(ids == "", numbers, ids).tolist())) < nodes.size:
            nodes = replace(nodes, chosen={**chosen, "node": internal})
    return with_own_ids(Contents(links, nodes, from_sheet=False), numbers.tolist())
