"""Nested JSON from the systems that keep networks: NetBox's answers, and RFC 8345 topologies.

In both, a link ends at a port or a termination, and the node is somewhere inside that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from kdst_stream.adapters.files.tables.table import Record
from kdst_stream.adapters.files.text.json_text import unprefixed

Objects: TypeAlias = Sequence[tuple[str, dict[str, Any]]]  # each after its place

NETBOX_ENDS = {"source": "termination_a", "target": "termination_z"}
YANG_ROLES = {"source": "source", "target": "target", "node": "id"}

_SIDES = (
    ("termination_a", "termination_z"),  # of circuits
    ("a_terminations", "b_terminations"),  # of cables
    ("termination_a", "termination_b"),  # of cables before NetBox 3.3, and in Nautobot
    ("interface_a", "interface_b"),  # of wireless links
)
_WRAPPERS = "object", "termination"
_OWNERS = "device", "site", "provider_network", "power_panel", "circuit", "location"
_NAMES = "name", "cid", "display", "slug"


def is_netbox(link: Mapping[str, Any]) -> bool:
    return any(isinstance(link[side], dict | list) for side in _sides(link))


def netbox_links(links: Objects) -> list[Record]:
    """A cable joins devices, and a circuit sites. A circuit at a cable's end is a node."""
    ends = [[_owner(link[side]) for side in _sides(link)] for _, link in links]
    namesakes = defaultdict(set)
    for end in (end for pair in ends for end in pair if isinstance(end, dict)):
        if identity := end.get("url") or end.get("id"):
            namesakes[str(_name(end))].add(str(identity))

    def node(end: Any) -> Any:
        """A device's name need only be unique at its site."""
        if not isinstance(end, dict) or (name := _name(end)) is None:
            return end or None
        return f"{name} ({end.get('id')})" if len(namesakes[str(name)]) > 1 else name

    records = []
    for (place, link), pair in zip(links, ends, strict=True):
        own = {key: value for key, value in link.items() if key not in _sides(link)}
        custom = own.pop("custom_fields", None)
        fields = (custom if isinstance(custom, dict) else {}) | own
        values = {key: _shown(value) for key, value in fields.items()}
        values |= zip(NETBOX_ENDS.values(), map(node, pair), strict=False)
        if isinstance(first := _first(link.get("a_terminations")), dict):
            values["termination_a_type"] = first.get("object_type")
        records.append(Record(place, values, link))
    return records


def _sides(link: Mapping[str, Any]) -> Sequence[str]:
    return next((pair for pair in _SIDES if link.keys() >= {*pair}), ())


def _first(end: Any) -> Any:
    """All the ports at one end of a cable belong to one device."""
    return next(iter(end), None) if isinstance(end, list) else end


def _owner(end: Any) -> Any:
    if not isinstance(end := _first(end), dict):
        return end
    if inner := next(filter(None, map(end.get, _WRAPPERS)), None):
        return _owner(inner)
    if owner := next(filter(None, map(end.get, _OWNERS)), None):
        return owner
    return None if end.keys() & {*_WRAPPERS, *_OWNERS} and not end.get("name") else end


def _name(value: Mapping[str, Any]) -> Any:
    return next(filter(None, map(value.get, _NAMES)), None)


def _shown(value: Any) -> Any:
    """A choice stands as its value, and any other object as its name."""
    if isinstance(value, list):
        return list(map(_shown, value))
    if not isinstance(value, dict):
        return value
    return value["value"] if "value" in value else _name(value) or value.get("id")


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


def _without_prefixes(value: Any) -> Any:
    if isinstance(value, dict):
        return {unprefixed(key): _without_prefixes(part) for key, part in value.items()}
    return list(map(_without_prefixes, value)) if isinstance(value, list) else value


def _leaves(container: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Lists of objects, such as a node's ports, are passed over."""
    for key, value in container.items():
        if isinstance(value, dict):
            yield from [(key, value["value"])] if value.keys() == {"value"} else _leaves(value)
        elif not (isinstance(value, list) and dict in map(type, value)):
            yield key, value
