"""Node-link JSON, as NetworkX, D3 and TopoHub write it, or bare links: in a list, or one a line."""

from collections.abc import Mapping
from typing import Any

from kdst_stream.adapters.files.formats.neo4j_exports import is_apoc, read_apoc_json
from kdst_stream.adapters.files.tables.table import (
    Contents,
    Record,
    Table,
    cell_text,
    from_records,
    header_row,
)
from kdst_stream.adapters.files.text.json_text import Entry, entries_of, flattened, lowered, objects
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.words import truth

_LINK_KEYS = "links", "edges", "rels", "relationships"


def read_node_link(
    name: str, entries: list[Entry], chosen: Mapping[str, str], note: Progress
) -> Contents:
    only = entries[0][1] if len(entries) == 1 else None
    if isinstance(only, list):
        entries = entries_of(name, "links", only)
    top = lowered(only)
    key = next((key for key in _LINK_KEYS if top.get(key) is not None), None)
    if key is None:
        if isinstance(only, dict) and header_row([[*flattened(only)]], "links", chosen) is None:
            raise InputError(f'{name}: expected node-link JSON, with a list of "links" or "edges"')
        return _bare(name, entries, chosen)
    edges = entries_of(name, key, top[key])
    listed = entries_of(name, "nodes", top.get("nodes") or [])
    if is_apoc(edges):
        return read_apoc_json(name, objects(name, listed + edges), chosen)
    listed = [(at, {"id": node} if isinstance(node, str | int) else node) for at, node in listed]
    links, nodes = _records(name, edges), _records(name, listed)
    if not any("id" in lowered(node.values) for node in nodes) and _by_position(links, len(nodes)):
        for position, node in enumerate(nodes):
            node.values["id"] = str(position)
    return Contents(
        from_records(name, links, chosen),
        from_records(name, nodes, chosen),
        roots=_roots(top | lowered(top.get("graph"))),
        undirected=_undirected(name, top, note),
        from_sheet=False,
    )


def read_node_list(name: str, entries: list[Entry], chosen: Mapping[str, str]) -> Table:
    """Nodes in a list, under "nodes", or one a line."""
    only = entries[0][1] if len(entries) == 1 else None
    listed = only if isinstance(only, list) else lowered(only).get("nodes")
    nodes = entries if listed is None else entries_of(name, "nodes", listed)
    return from_records(name, _records(name, nodes), chosen)


def _bare(name: str, entries: list[Entry], chosen: Mapping[str, str]) -> Contents:
    """Links, among which an entry of the type "node" is a node."""
    if is_apoc(entries):
        return read_apoc_json(name, objects(name, entries), chosen)
    links, nodes = list[Record](), list[Record]()
    for record in _records(name, entries):
        if str(record.values.get("op")).startswith(("add_", "remove_", "set_")):
            raise InputError(f"{name} holds edits, not a network; give it to --edits")
        (nodes if record.values.get("type") == "node" else links).append(record)
    listed = from_records(name, nodes, chosen) if nodes else None
    return Contents(from_records(name, links, chosen), listed, from_sheet=False)


def _records(name: str, entries: list[Entry]) -> list[Record]:
    return [Record(place, _values(flattened(entry))) for place, entry in objects(name, entries)]


def _values(entry: dict[str, Any]) -> dict[str, Any]:
    if isinstance(point := entry.get("pos"), list) and len(point) >= 2:
        entry = {"x": point[0], "y": point[1]} | entry
        del entry["pos"]
    if isinstance(entry.get("key"), str):  # a multigraph's own numbering starts again at each pair
        entry = {"id": entry["key"]} | entry
    return entry


def _by_position(links: list[Record], count: int) -> bool:
    """Whether links name their ends by position in the list of nodes, as early D3 did."""
    positions = set(map(str, range(count)))
    ends = (link.values.get(end) for link in links for end in ("source", "target"))
    return all(cell_text(end) in positions for end in ends)


def _roots(graph: Mapping[str, Any]) -> list[str]:
    several = graph.get("roots")
    roots = several if isinstance(several, list) and several else [graph.get("root")]
    return list(filter(None, map(cell_text, roots)))


def _undirected(name: str, top: Mapping[str, Any], note: Progress) -> bool | None:
    if said := cell_text(top.get("directed", lowered(top.get("graph")).get("directed"))):
        if (directed := truth(said)) is None:
            raise InputError(f'{name}: "directed" must be true or false, not {said[:40]!r}')
        return not directed
    if truth(top.get("undirected")) or lowered(top.get("options")).get("type") == "undirected":
        return True
    if "nodes" in top:
        note(
            f'{name} does not say "directed", so its links are one-way unless you use --undirected'
        )
    return None
