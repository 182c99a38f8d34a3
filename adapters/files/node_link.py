"""Node-link JSON, as NetworkX, D3 and TopoHub write it, or a bare list of links."""

import json
from collections.abc import Mapping
from typing import Any

from kdst_stream.adapters.files.source import MAX_NESTING, Source, check_nesting
from kdst_stream.adapters.files.table import Contents, Record, cell_text, from_records
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError


def read_node_link(source: Source, chosen: Mapping[str, str], note: Progress) -> Contents:
    name, data = source.name, parse_json(source)
    top = _folded(data) if isinstance(data, dict) else {"links": data}
    key = next((key for key in ("links", "edges") if top.get(key) is not None), None)
    if key is None:
        raise InputError(f'{name}: expected node-link JSON, with a list of "links" or "edges"')
    links, nodes = _records(name, key, top[key]), _records(name, "nodes", top.get("nodes") or [])
    if not any("id" in _folded(node.values) for node in nodes) and _by_position(links, len(nodes)):
        for position, node in enumerate(nodes):
            node.values["id"] = str(position)
    graph = _folded(top["graph"]) if isinstance(top.get("graph"), dict) else {}
    return Contents(
        from_records(name, links, chosen),
        from_records(name, nodes, chosen),
        root=cell_text(graph.get("root", top.get("root"))) or None,
        undirected=_undirected(name, top, note),
        from_sheet=False,
    )


def parse_json(source: Source) -> Any:
    """A file's JSON, within the limit of nesting and with every text valid Unicode."""
    try:
        data = json.loads(source.data)
        if b"\\ud" in source.data or b"\\uD" in source.data:
            json.dumps(data, ensure_ascii=False).encode()  # fails on half of a surrogate pair
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno}: bad JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{source.name}: bad JSON: {error}") from None
    except RecursionError:
        check_nesting(source.name, MAX_NESTING + 1)
    level, depth = [data], 0
    while level := [value for value in level if isinstance(value, dict | list)]:
        check_nesting(source.name, depth := depth + 1)
        level = [
            x for value in level for x in (value.values() if isinstance(value, dict) else value)
        ]
    return data


def _records(name: str, key: str, entries: object) -> list[Record]:
    if not isinstance(entries, list):
        raise InputError(f'{name}: "{key}" must be a list')
    records = []
    for position, entry in enumerate(entries):
        if key == "nodes" and isinstance(entry, str | int):
            entry = {"id": entry}
        if not isinstance(entry, dict):
            raise InputError(f"{name}, {key}[{position}]: expected an object")
        records.append(Record(f"{key}[{position}]", _values(entry)))
    return records


def _values(entry: dict[str, Any]) -> dict[str, str]:
    if isinstance(point := entry.get("pos"), list) and len(point) >= 2:
        entry = {"x": point[0], "y": point[1]} | entry
    if isinstance(entry.get("key"), str):  # a multigraph's own numbering starts again at each pair
        entry = {"id": entry["key"]} | entry
    return {key: cell_text(value) for key, value in entry.items()}


def _by_position(links: list[Record], count: int) -> bool:
    """Whether links name their ends by position in the list of nodes, as early D3 did."""
    positions = set(map(str, range(count)))
    return all(link.values.get(end) in positions for link in links for end in ("source", "target"))


def _undirected(name: str, top: Mapping[str, Any], note: Progress) -> bool:
    directed = cell_text(top.get("directed")).lower()
    if directed not in ("true", "false", "1", "0", ""):
        raise InputError(f'{name}: "directed" must be true or false, not {directed[:40]!r}')
    if not directed and "nodes" in top:
        note(
            f'{name} does not say "directed", so its links are one-way unless you use --undirected'
        )
    return directed in ("false", "0")


def _folded(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in values.items()}
