"""RFC 8345 topologies: layers of nodes and one-way links, each resting on those of another layer.

One layer is the network. Two of its links that rest on one fibre, however far down, fail together,
so all that a link rests on becomes its risk groups. The same goes for nodes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from kdst_stream.adapters.tables.table import Record, cell_text
from kdst_stream.adapters.tables.text.json_text import Objects, unprefixed
from kdst_stream.model.columns import groups_of

ROLES = {"source": "source", "target": "target", "node": "id"}

MemberKind: TypeAlias = Literal["link", "node"]
_SRLG = re.compile("srlg|shared-risk|risk.groups", re.IGNORECASE)
_NAMES_A_GROUP = re.compile(r"(.*-)?(values?|id|number|name|srlgs?|risk.groups)", re.IGNORECASE)


class _Member(NamedTuple):
    """A link or a node, in whichever layer."""

    layer: str
    id: str


class _Port(NamedTuple):
    node: str
    name: str


def is_yang(link: Mapping[str, Any]) -> bool:
    ends = (end for key, end in link.items() if unprefixed(key) == "source")
    return any(isinstance(end, dict) and "source-node" in map(unprefixed, end) for end in ends)


def yang_records(entries: Objects) -> list[Record]:
    """Links or nodes, each with the leaves of its containers under their own names."""
    records = []
    for place, entry in entries:
        whole = _without_prefixes(entry)
        values = dict(reversed(list(_leaves(whole))))
        if "link-id" in whole or "source" in whole:
            values["source"] = values.pop("source-node", None)
            values["target"] = values.pop("dest-node", None)
            values |= {port: values.get(port) for port in ("source-tp", "dest-tp")}
        values["id"] = values.pop("link-id" if "source" in values else "node-id", None)
        records.append(Record(place, dict(reversed(values.items())), whole))
    return records


def add_supports(records: Sequence[Record], kind: MemberKind, layer: str, document: object) -> None:
    """Give the links or the nodes of one layer what they rest on, as the column `risk_groups`."""
    if not any(f"supporting-{kind}" in (record.whole or ()) for record in records):
        return
    stack = _LayerStack(kind, _without_prefixes(document))
    parts = [_Member(layer, cell_text(record.values["id"])) for record in records]
    below = [stack.below(layer, record.whole or {}) for record in records]
    bearing = {part for supports in below for part in supports}  # such as the members of a bundle
    groups = [
        {name for part in supports | ({own} & bearing) for name in stack.groups(part)}
        for own, supports in zip(parts, below, strict=True)
    ]
    if kind == "node":  # a group of one would make a node fail, where only links are meant to
        uses = Counter(name for names in groups for name in names)
        groups = [{name for name in names if uses[name] > 1} for names in groups]
    for record, names in zip(records, groups, strict=True):
        if names:
            stated = groups_of(record.values.get("risk_groups"))
            record.values["risk_groups"] = sorted({*stated, *names})


class _LayerStack:
    """The links, or the nodes, of all the layers in a document."""

    def __init__(self, kind: MemberKind, document: object) -> None:
        self._kind = kind
        self._entries: dict[_Member, Mapping[str, Any]] = {}
        self._layers_with: defaultdict[str, list[str]] = defaultdict(list)  # by a part's id
        for layer, network in _layers(document):
            for entry in _members(network.get(kind)):
                part = _Member(layer, cell_text(entry.get(f"{kind}-id")))
                self._entries[part] = entry
                self._layers_with[part.id].append(layer)
        self._layers = {part.layer for part in self._entries}
        self._ways_back = _ways_back(self._entries) if kind == "link" else {}

    def below(self, layer: str, entry: Mapping[str, Any]) -> set[_Member]:
        """All that an entry rests on. A part that the document lacks is known by its name alone."""
        found: set[_Member] = set()
        waiting = list(self._supports(layer, entry))
        while waiting:
            if (part := waiting.pop()) not in found:
                found.add(part)
                waiting += self._supports(part.layer, self._entries.get(part, {}))
        return found

    def groups(self, part: _Member) -> Iterator[str]:
        """The part itself, under one name for both ways of a fibre, and its own SRLGs."""
        ways = [sorted({part.id, back.id}) for back in self._ways_back.get(part) or [part]]
        yield from (f"{part.layer}/{'+'.join(ids)}" for ids in ways)
        yield from _srlgs(self._entries.get(part))

    def _supports(self, layer: str, entry: Mapping[str, Any]) -> Iterator[_Member]:
        """One whose layer is misnamed, or as in OpenDaylight not named, is sought elsewhere."""
        for support in _members(entry.get(f"supporting-{self._kind}")):
            if not (id := cell_text(support.get(f"{self._kind}-ref"))):
                continue
            named = cell_text(support.get("network-ref", support.get("topology-ref")))
            others = [other for other in self._layers_with.get(id, ()) if other != layer]
            layers = [named] if named in self._layers or not others else others
            yield from (_Member(own or layer, id) for own in layers)


def _ways_back(links: Mapping[_Member, Mapping[str, Any]]) -> dict[_Member, list[_Member]]:
    """For each link, those that may be its other direction.

    That is the one between the same two ports. Where ports do not tell, it may be any that runs
    back between the same nodes and has no such partner itself.
    """
    ends = {part: (_port(link, "source"), _port(link, "dest")) for part, link in links.items()}
    by_ports, by_nodes = defaultdict(list), defaultdict(list)
    for part, (start, end) in ends.items():
        by_ports[part.layer, start, end].append(part)
    for part, (start, end) in ends.items():
        if (part.layer, end, start) not in by_ports:
            by_nodes[part.layer, start.node, end.node].append(part)
    return {
        part: by_ports.get((part.layer, end, start)) or by_nodes[part.layer, end.node, start.node]
        for part, (start, end) in ends.items()
        if start.node and end.node
    }


def _port(link: Mapping[str, Any], side: str) -> _Port:
    end = link.get("source" if side == "source" else "destination")
    said = end if isinstance(end, dict) else {}
    return _Port(cell_text(said.get(f"{side}-node")), cell_text(said.get(f"{side}-tp")))


def _layers(value: object) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if isinstance(value, dict) and (key := {"network-id", "topology-id"} & value.keys()):
        yield cell_text(value[min(key)]), value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _layers(part)


def _srlgs(value: object, is_named: bool = False) -> Iterator[str]:
    """Each module that adds them has a shape of its own: a leaf, a container, or a list of such."""
    if isinstance(value, dict):
        for key, part in value.items():
            names_one = _NAMES_A_GROUP.fullmatch(key)
            is_about = (is_named or _SRLG.search(key)) and "nsrlg" not in key.lower()
            yield from _srlgs(part, bool(is_about and (names_one or isinstance(part, dict | list))))
    elif isinstance(value, list):
        for member in value:
            yield from _srlgs(member, is_named)
    elif is_named:
        yield from groups_of(value)


def _members(value: object) -> list[dict[str, Any]]:
    """A converter from XML writes a list of one as that one."""
    members = value if isinstance(value, list) else [value]
    return [member for member in members if isinstance(member, dict)]


def _without_prefixes(value: Any) -> Any:
    if isinstance(value, dict):
        return {unprefixed(key): _without_prefixes(part) for key, part in value.items()}
    return list(map(_without_prefixes, value)) if isinstance(value, list) else value


def _leaves(container: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Lists of objects, such as a node's ports, are passed over, unless they are of SRLGs."""
    for key, value in container.items():
        is_list_of_objects = isinstance(value, list) and dict in map(type, value)
        if isinstance(value, dict):
            yield from [(key, value["value"])] if value.keys() == {"value"} else _leaves(value)
        elif not is_list_of_objects:
            yield key, value
        elif _SRLG.search(key):
            yield key, list(_srlgs({key: value}))
