"""Links in JSON: node-link data, as NetworkX, D3 and TopoHub write it; bare links, in a list or one
a line; or a list of links deeper in a document, as an API answers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kdst_stream.adapters.files.formats import inventories
from kdst_stream.adapters.files.formats.neo4j_exports import is_apoc, read_apoc_json
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.tables.columns import listed
from kdst_stream.adapters.files.tables.nodes import with_own_ids
from kdst_stream.adapters.files.tables.table import (
    HEADER_ROWS,
    NEEDED,
    Contents,
    Record,
    Table,
    cell_text,
    from_records,
    header_row,
)
from kdst_stream.adapters.files.text.json_text import (
    Entry,
    entries_of,
    flattened,
    lowered,
    objects,
    unprefixed,
)
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.reading import Doubt
from kdst_stream.model.words import truth

_LINK_KEYS = "links", "edges", "rels", "relationships"
_NODE_KEYS = "nodes", "node"
_TITLES = "network-id", "topology-id", "name", "id"


class _List(NamedTuple):
    """A list of objects in a document. Several pages of an answer are one list."""

    title: str
    holder: Mapping[str, Any]  # with its keys in lower case, and without prefixes
    entries: list[Entry]


def read_json(name: str, entries: list[Entry], settings: FileSettings, note: Progress) -> Contents:
    only, chosen = entries[0][1] if len(entries) == 1 else None, settings.columns
    if isinstance(only, list):
        entries = entries_of(name, "links", only)
    top = lowered(only)
    if key := next((key for key in _LINK_KEYS if top.get(key) is not None), None):
        return _graph(name, _List(key, top, entries_of(name, key, top[key])), chosen, note)
    if not (is_apoc(entries) or _are_links(entries, chosen)):
        if (found := _chosen_list(name, entries, settings)) is not None:
            return _graph(name, found, chosen, note)
        if isinstance(only, dict):
            raise InputError(f'{name}: expected node-link JSON, with a list of "links" or "edges"')
    return _bare(name, entries, chosen, note)


def read_node_list(name: str, entries: list[Entry], chosen: Mapping[str, str]) -> Table:
    """Nodes in a list, under "nodes", or one a line."""
    only = entries[0][1] if len(entries) == 1 else None
    listed = only if isinstance(only, list) else lowered(only).get("nodes")
    nodes = entries if listed is None else entries_of(name, "nodes", listed)
    return from_records(name, _records(name, nodes), chosen)


def _are_links(entries: Sequence[Entry], chosen: Mapping[str, str]) -> bool:
    """Whether any of the first objects names two ends. Nodes may come before them."""
    first = [value for _, value in entries[:HEADER_ROWS] if isinstance(value, dict)]
    if any(inventories.is_netbox(value) or inventories.is_yang(value) for value in first):
        return True
    headers = (from_records("", [Record("", flattened(v), v)], chosen).header for v in first)
    return any(header_row([header], "links", chosen) is not None for header in headers)


def _chosen_list(name: str, entries: list[Entry], settings: FileSettings) -> _List | None:
    """The list of links within these values. Failing that the longest, whose ends can be named."""
    lists: dict[str, _List] = {}
    for _, value in entries:
        for path, found in _lists(value, "", settings.columns):
            if path in lists:
                lists[path].entries.extend(found.entries)
            lists.setdefault(path, found)
    fitting = [found for found in lists.values() if _are_links(found.entries, settings.columns)]
    if not fitting:
        longest = max(lists.values(), key=lambda found: len(found.entries), default=None)
        return longest if len(entries) == 1 else None
    titles = [found.title for found in fitting]
    if settings.sheet is not None and settings.sheet not in titles:
        raise InputError(f"{name}: no network {settings.sheet!r} among {listed(titles)}")
    if len(fitting := [f for f in fitting if settings.sheet in (None, f.title)]) > 1:
        raise InputError(f"{name}: {listed(titles)} each have links; choose one with --sheet")
    return fitting[0]


def _lists(value: object, path: str, chosen: Mapping[str, str]) -> Iterator[tuple[str, _List]]:
    """Each list of objects but those of nodes, after the path that tells it from any other."""
    holder = {unprefixed(key): part for key, part in lowered(value).items()}
    title = next((str(holder[key]) for key in _TITLES if holder.get(key) is not None), "")
    for key, part in holder.items():
        if key in _NODE_KEYS:
            continue
        yield from _lists(part, f"{path}{title}.{key}", chosen)
        if isinstance(part, list) and part and isinstance(part[0], dict):
            entries = entries_of("", key, part)
            yield f"{path}{title}.{key}", _List(title or key, holder, entries)
            for place, member in () if _are_links(entries, chosen) else entries:
                yield from _lists(member, f"{path}{title}.{place}", chosen)


def _bare(name: str, entries: list[Entry], chosen: Mapping[str, str], note: Progress) -> Contents:
    """Links, among which an entry of the type "node" is a node."""
    if is_apoc(entries):
        return read_apoc_json(name, objects(name, entries), chosen)
    links, nodes = list[Entry](), list[Entry]()
    for place, entry in objects(name, entries):
        values = flattened(entry)
        if str(values.get("op")).startswith(("add_", "remove_", "set_")):
            raise InputError(f"{name} holds edits, not a network; give it to --edits")
        (nodes if values.get("type") == "node" else links).append((place, entry))
    return _contents(name, links, nodes, chosen, note)


def _graph(name: str, links: _List, chosen: Mapping[str, str], note: Progress) -> Contents:
    top = links.holder
    key = next((key for key in _NODE_KEYS if top.get(key)), "nodes")
    given = top.get(key) or []
    if isinstance(given, dict):  # by their ids
        given = [{**lowered(node), "id": id} for id, node in given.items()]
    nodes = entries_of(name, key, given)
    if is_apoc(links.entries):
        return read_apoc_json(name, objects(name, nodes + links.entries), chosen)
    nodes = [(at, {"id": node} if isinstance(node, str | int) else node) for at, node in nodes]
    contents = _contents(name, links.entries, nodes, chosen, note)
    undirected, doubts = _undirected(name, top, note), [*contents.doubts]
    count = top.get("count")
    if "next" in top and isinstance(count, int) and count > len(links.entries):
        text = f"{name} has {len(links.entries):,} of the {count:,} results of its query"
        doubts.append(Doubt("reach", f"{text}; append the other pages to it"))
    return replace(
        contents,
        roots=_roots({**top} | lowered(top.get("graph"))),
        undirected=contents.undirected if undirected is None else undirected,
        doubts=doubts,
    )


def _contents(
    name: str, edges: list[Entry], nodes: list[Entry], chosen: Mapping[str, str], note: Progress
) -> Contents:
    first, undirected = [edge for _, edge in objects(name, edges)[:HEADER_ROWS]], None
    if any(map(inventories.is_yang, first)):
        chosen = {**inventories.YANG_ROLES, **chosen}
        links, own = map(inventories.yang_records, (edges, objects(name, nodes)))
    elif any(map(inventories.is_netbox, first)):
        chosen, undirected = {**inventories.NETBOX_ENDS, **chosen}, True
        links, own = inventories.netbox_links(edges), _records(name, nodes)
    else:
        links, own = _records(name, edges), _records(name, nodes)
    table = from_records(name, links, chosen)
    _refuse_objects_as_ends(table)
    contents = Contents(table, undirected=undirected, from_sheet=False)
    return _with_nodes(contents, own, note) if own else contents


def _refuse_objects_as_ends(links: Table) -> None:
    """As text, each would be a node of its own."""
    for end in NEEDED["links"]:
        position = links.position(end)
        if position is not None and dict in (kinds := list(map(type, links.cells(position)))):
            within = [name for name in links.header if "." in name]
            within.sort(key=lambda name: not name.startswith(links.header[position]))
            advice = f"name its node with --column {end}=NAME, among {listed(within)}"
            raise links.error(kinds.index(dict), f"the {end} is an object with no id; {advice}")


def _with_nodes(contents: Contents, records: list[Record], note: Progress) -> Contents:
    """Links name their ends by id, or as in early D3, by position in the list of nodes."""
    links, name = contents.links, contents.links.name
    columns = (links.column(end) for end in NEEDED["links"])
    ends = {end for column in columns if column is not None for end in column.tolist()} - {""}
    positions = list(map(str, range(len(records))))
    fit, by_position = ends <= {*positions}, links.chosen.get("node") == ""
    if fit and not any("id" in lowered(record.values) for record in records):
        for position, record in zip(positions, records, strict=True):
            record.values["id"] = position
    chosen = {role: n for role, n in links.chosen.items() if not (by_position and role == "node")}
    contents = replace(contents, nodes=(nodes := from_records(name, records, chosen)))
    keys = [cell_text(lowered(record.values).get("id")) for record in records]
    own = nodes.lenient()
    names = {n for role in ("node", "label") if (c := own.column(role)) is not None for n in c}
    if by_position:
        return with_own_ids(contents, positions)
    if ends <= names or own.chosen.get("node") != chosen.get("node"):
        return contents
    if ends <= {*keys}:
        return with_own_ids(contents, keys)
    if fit and ends.isdisjoint(names):
        note(f"{name}: its links give their ends as positions in the list of nodes, from 0")
        return with_own_ids(contents, positions)
    if not (fit or ends.isdisjoint(names)):
        return contents
    text = f"{name}: its links end at {min(ends - names)[:40]!r}, which is none of its nodes; "
    if fit:
        text += "if they give positions in the list of nodes, use --column node="
    else:
        text += f"name what they go by with --column node=NAME, among {listed(nodes.header)}"
    return replace(contents, doubts=[Doubt("names", text)])


def _records(name: str, entries: list[Entry]) -> list[Record]:
    return [Record(at, _values(flattened(entry)), entry) for at, entry in objects(name, entries)]


def _values(entry: dict[str, Any]) -> dict[str, Any]:
    if isinstance(point := entry.get("pos"), list) and len(point) >= 2:
        entry = {"x": point[0], "y": point[1]} | entry
        del entry["pos"]
    if isinstance(entry.get("key"), str):  # a multigraph's own numbering starts again at each pair
        entry = {"id": entry["key"]} | entry
    return entry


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
