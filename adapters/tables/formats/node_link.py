"""Links in JSON: node-link data, as NetworkX, D3 and TopoHub write it; bare links, in a list or one
a line; or links deeper in a document, in a list or under their ids, as an API answers.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kdst_stream.adapters.tables.columns import candidates, column_option, listed
from kdst_stream.adapters.tables.formats import netbox, yang
from kdst_stream.adapters.tables.formats.keys import with_own_ids
from kdst_stream.adapters.tables.formats.neo4j_exports import is_apoc, read_apoc_json
from kdst_stream.adapters.tables.pages import are_hyperlinks, check_pages
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import (
    HEADER_ROWS,
    NEEDED,
    Contents,
    Record,
    Table,
    cell_text,
    from_records,
    header_row,
)
from kdst_stream.adapters.tables.text.json_text import (
    Entry,
    entries_of,
    flattened,
    lowered,
    objects,
    unprefixed,
)
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.words import truth

_LINK_KEYS = "links", "edges", "rels", "relationships"
_NODE_KEYS = "nodes", "node"
_TITLES = "network-id", "topology-id", "name", "id"


class _ObjectList(NamedTuple):
    """A list of objects in a document. Several pages of an answer are one list."""

    title: str
    holders: list[Mapping[str, Any]]  # by page, with keys in lower case and without prefixes
    entries: list[Entry]


def read_json(name: str, entries: list[Entry], settings: FileSettings, note: Progress) -> Contents:
    only, chosen = entries[0][1] if len(entries) == 1 else None, settings.columns
    if isinstance(only, list):
        entries = entries_of(name, "links", only)
    top = lowered(only)
    keys = (key for key in _LINK_KEYS if top.get(key) is not None and not are_hyperlinks(top[key]))
    if key := next(keys, None):
        found: _ObjectList | None = _ObjectList(key, [top], _members(name, key, top[key]))
    elif is_apoc(entries) or _are_links(entries, chosen):
        found = None
    elif (found := _chosen_list(name, entries, settings)) is None and isinstance(only, dict):
        raise InputError(f'{name}: expected node-link JSON, with a list of "links" or "edges"')
    if found is None:
        return _bare(name, entries, settings, note)
    pages = [page for _, page in entries]
    check_pages(name, pages, [link for _, link in found.entries], settings)
    return _graph(name, found, pages, settings, note)


def read_node_list(name: str, entries: list[Entry], settings: FileSettings) -> Table:
    """Nodes in a list, under "nodes", or one a line."""
    only = entries[0][1] if len(entries) == 1 else None
    pages = [page for _, page in entries if lowered(page).get("nodes") is not None]
    if isinstance(only, list):
        entries = entries_of(name, "nodes", only)
    elif len(pages) == len(entries):
        entries = [node for page in pages for node in _nodes(name, lowered(page))]
        check_pages(name, pages, [node for _, node in entries], settings)
    return from_records(name, _records(name, entries), settings.columns)


def _members(name: str, key: str, links: object) -> list[Entry]:
    """Links in a list, or each under its id."""
    if not isinstance(links, dict):
        return entries_of(name, key, links)
    entries = objects(name, [(f"{key}[{id!r}]", link) for id, link in links.items()])
    return [
        (place, link if candidates(list(link), "id", {}) else {"id": id} | link)
        for id, (place, link) in zip(links, entries, strict=True)
    ]


def _nodes(name: str, holder: Mapping[str, Any]) -> list[Entry]:
    key = next((key for key in _NODE_KEYS if holder.get(key)), "nodes")
    given = holder.get(key) or []
    if isinstance(given, dict):  # by their ids
        given = [{**lowered(node), "id": id} for id, node in given.items()]
    return entries_of(name, key, given)


def _are_links(entries: Sequence[Entry], chosen: Mapping[str, str]) -> bool:
    """Whether any of the first objects names two ends. Nodes may come before them."""
    first = [value for _, value in entries[:HEADER_ROWS] if isinstance(value, dict)]
    if any(netbox.is_netbox(value) or yang.is_yang(value) for value in first):
        return True
    headers = (from_records("", [Record("", flattened(v), v)], chosen).header for v in first)
    return any(header_row([header], "links", chosen) is not None for header in headers)


def _chosen_list(name: str, entries: list[Entry], settings: FileSettings) -> _ObjectList | None:
    """The list of links within these values. Failing that the longest, whose ends can be named."""
    chosen = settings.columns
    lists = _by_path(found for _, value in entries for found in _lists(value, "", chosen))
    fitting = [found for found in lists if _are_links(found.entries, chosen)]
    if not fitting:  # only now, since any object of objects might pass for links under their ids
        keyed = _by_path(found for _, value in entries for found in _keyed(value, "links", {}))
        fitting = [found for found in keyed if _are_links(found.entries, chosen)]
    if not fitting:
        longest = max(lists, key=lambda found: len(found.entries), default=None)
        return longest if len(entries) == 1 else None
    titles = [found.title for found in fitting]
    if settings.sheet is not None and settings.sheet not in titles:
        raise InputError(f"{name}: no network {settings.sheet!r} among {listed(titles)}")
    fitting = [found for found in fitting if settings.sheet in (None, found.title)]
    if len(fitting) > 1:
        advice = f"choose one with {option('sheet')}"
        raise InputError(f"{name}: {listed(titles)} each have links; {advice}")
    return fitting[0]


def _by_path(lists: Iterable[tuple[str, _ObjectList]]) -> list[_ObjectList]:
    """Those that stand at one place in their pages are one."""
    whole: dict[str, _ObjectList] = {}
    for path, found in lists:
        if path in whole:
            whole[path].holders.extend(found.holders)
            whole[path].entries.extend(found.entries)
        whole.setdefault(path, found)
    return list(whole.values())


def _lists(
    value: object, path: str, chosen: Mapping[str, str]
) -> Iterator[tuple[str, _ObjectList]]:
    """Each list of objects but those of nodes, after the path that tells it from any other."""
    holder = {unprefixed(key): part for key, part in lowered(value).items()}
    title = next((str(holder[key]) for key in _TITLES if holder.get(key) is not None), "")
    for key, part in holder.items():
        if key in _NODE_KEYS:
            continue
        yield from _lists(part, f"{path}{title}.{key}", chosen)
        if isinstance(part, list) and part and isinstance(part[0], dict):
            entries = entries_of("", key, part)
            yield f"{path}{title}.{key}", _ObjectList(title or key, [holder], entries)
            for place, member in () if _are_links(entries, chosen) else entries:
                yield from _lists(member, f"{path}{title}.{place}", chosen)


def _keyed(value: object, key: str, holder: Mapping[str, Any]) -> Iterator[tuple[str, _ObjectList]]:
    """Each object that holds nothing but objects, as a list of those."""
    if not isinstance(value, dict) or key in _NODE_KEYS:
        return
    if value and all(isinstance(member, dict) for member in value.values()):
        yield key, _ObjectList(key, [holder], _members("", key, value))
    own = lowered(value)
    for inner, part in own.items():
        if isinstance(part, dict):
            yield from ((f"{key}.{path}", found) for path, found in _keyed(part, inner, own))


def _bare(name: str, entries: list[Entry], settings: FileSettings, note: Progress) -> Contents:
    """Links, among which an entry of the type "node" is a node."""
    if is_apoc(entries):
        return read_apoc_json(name, objects(name, entries), settings.columns)
    links, nodes = list[Entry](), list[Entry]()
    for place, entry in objects(name, entries):
        values = flattened(entry)
        if str(values.get("op")).startswith(("add_", "remove_", "set_")):
            raise InputError(f"{name} holds edits, not a network; give it to {option('edits')}")
        (nodes if values.get("type") == "node" else links).append((place, entry))
    return _contents(name, _ObjectList("", [], links), nodes, [], settings, note)


def _graph(
    name: str, links: _ObjectList, pages: Sequence[object], settings: FileSettings, note: Progress
) -> Contents:
    top, *later = links.holders
    nodes = _nodes(name, top)
    if later and not settings.literal:  # each page may list the nodes that its links touch
        known = {repr(node) for _, node in nodes}
        further = {repr(entry[1]): entry for holder in later for entry in _nodes(name, holder)}
        nodes += [entry for text, entry in further.items() if text not in known]
    if is_apoc(links.entries):
        return read_apoc_json(name, objects(name, nodes + links.entries), settings.columns)
    nodes = [(at, {"id": node} if isinstance(node, str | int) else node) for at, node in nodes]
    contents = _contents(name, links, nodes, pages, settings, note)
    undirected = _undirected(name, top, note)
    return replace(
        contents,
        roots=_roots({**top} | lowered(top.get("graph"))),
        undirected=contents.undirected if undirected is None else undirected,
    )


def _contents(
    name: str,
    found: _ObjectList,
    nodes: list[Entry],
    pages: Sequence[object],
    settings: FileSettings,
    note: Progress,
) -> Contents:
    edges, chosen, undirected = objects(name, found.entries), settings.columns, None
    first = [edge for _, edge in edges[:HEADER_ROWS]]
    if any(map(yang.is_yang, first)):
        chosen = {**yang.ROLES, **chosen}
        links, own = map(yang.yang_records, (edges, objects(name, nodes)))
        if not settings.literal:
            yang.add_supports(links, "link", found.title, pages)
            yang.add_supports(own, "node", found.title, pages)
    elif any(map(netbox.is_netbox, first)):
        chosen, undirected = {**netbox.ROLES, **chosen}, True
        links, own = netbox.netbox_links(name, edges, settings, note), _records(name, nodes)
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
            advice = f"name its node with {column_option(**{end: 'NAME'})}, among {listed(within)}"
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
    nodes = from_records(name, records, chosen)
    contents = replace(contents, nodes=nodes)
    keys = [cell_text(lowered(record.values).get("id")) for record in records]
    own = nodes.lenient()
    names = {n for role in ("node", "label") if (c := own.column(role)) is not None for n in c}
    # The first reading that explains every end counts: by name, by id, or by position.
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
    text += f"if it is one more, use {option('exact_names', True)}; "
    if fit:
        text += f"if they give positions in the list of nodes, use {column_option(node='')}"
    else:
        flag = column_option(node="NAME")
        text += f"else name what they go by with {flag}, among {listed(nodes.header)}"
    return replace(contents, ambiguities=[Ambiguity("names", text)])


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
        flag = option("undirected", True)
        note(f'{name} does not say "directed", so its links are one-way unless you use {flag}')
    return None
