"""NetBox's answers. A link ends at a port or a termination, and the node is somewhere inside that.

A cable joins devices, and a circuit sites. A circuit at a cable's end is a node. A cable that fans
out to several devices is a link for each leg, and since one cut takes them all, they are a group.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from kdst_stream.adapters.tables.pages import refuse_part
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Record, cell_text
from kdst_stream.adapters.tables.text.json_text import Objects
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import groups_of
from kdst_stream.model.words import counted, some

ROLES = {"source": "termination_a", "target": "termination_z"}

_SIDES = (
    ("termination_a", "termination_z"),  # of circuits
    ("a_terminations", "b_terminations"),  # of cables
    ("termination_a", "termination_b"),  # of cables before NetBox 3.3, and in Nautobot
    ("interface_a", "interface_b"),  # of wireless links
)
_WRAPPERS = "object", "termination"
_OWNERS = "device", "site", "provider_network", "power_panel", "circuit", "location"
_NAMES = "name", "cid", "display", "slug"
_KINDS = "object_type", "termination_type", "__typename", "url"  # each tells what an object is
_AREA = re.compile(r"dcim[./](region|site-?group)|^(Region|SiteGroup)Type$")
_PANEL_SIDE = re.compile("(front|rear)-?port", re.IGNORECASE)


class _End(NamedTuple):
    owner: Any = None  # the device or the site, as an object or by its name
    port: str | None = None
    is_area: bool = False  # a region or a group of sites, somewhere in which the circuit ends


def is_netbox(link: Mapping[str, Any]) -> bool:
    return any(isinstance(link[side], dict | list) for side in _sides(link))


def netbox_links(name: str, links: Objects, settings: FileSettings, note: Progress) -> list[Record]:
    sides = [[_ends(link[side]) for side in _sides(link)] or [[_End()]] * 2 for _, link in links]
    if settings.literal:
        sides = [[[_End(ends[0].owner)] for ends in both] for both in sides]
    namesakes = defaultdict(set)
    for owner in (end.owner for both in sides for ends in both for end in ends):
        if isinstance(owner, dict) and (identity := owner.get("url") or owner.get("id")):
            namesakes[str(_name(owner))].add(str(identity))

    def node(owner: Any) -> Any:
        """A device's name need only be unique at its site."""
        if not isinstance(owner, dict) or (own := _name(owner)) is None:
            return owner or None
        return f"{own} ({owner.get('id')})" if len(namesakes[str(own)]) > 1 else own

    records, vague = [], []
    for (place, link), both in zip(links, sides, strict=True):
        near, far = ([end._replace(owner=node(end.owner)) for end in ends] for ends in both)
        if areas := [repr(end.owner) for end in (*near, *far) if end.is_area]:
            vague.append(areas[0])
        elif legs := _legs(near, far):
            records += _records(place, link, legs)
        else:
            cause = "which of this cable's devices are joined is not said"
            refuse_part(f"{name}, {place}: {cause}; list each leg as a cable", settings)
    if vague:
        note(
            f"{name}: left out {counted(len(vague), 'circuit')} to a region or a group of sites, "
            f"which is no one place: {some(list(dict.fromkeys(vague)))}"
        )
    return records


def _legs(near: Sequence[_End], far: Sequence[_End]) -> list[tuple[_End, _End]]:
    """One for each pair of devices. A trunk joins its ports in their order."""
    if len({str(end.owner) for end in near}) == 1:
        pairs = [(near[0], end) for end in far]
    elif len({str(end.owner) for end in far}) == 1:
        pairs = [(end, far[0]) for end in near]
    else:
        pairs = list(zip(near, far, strict=True)) if len(near) == len(far) else []
    legs: dict[str, tuple[_End, _End]] = {}
    for one, other in pairs:
        legs.setdefault(repr((one.owner, other.owner)), (one, other))
    return list(legs.values())


def _records(place: str, link: dict[str, Any], legs: Sequence[tuple[_End, _End]]) -> list[Record]:
    own = {key: value for key, value in link.items() if key not in _sides(link)}
    custom = own.pop("custom_fields", None)
    fields = (custom if isinstance(custom, dict) else {}) | own
    shared = {key: _shown(value) for key, value in fields.items()}
    plugs = link.get("a_terminations")
    if isinstance(plugs, list) and plugs and isinstance(plugs[0], dict):
        shared["termination_a_type"] = plugs[0].get("object_type")
    records = []
    for number, (near, far) in enumerate(legs, 1):
        values = shared | {ROLES["source"]: near.owner, ROLES["target"]: far.owner}
        if near.port or far.port:  # they tell two cables between the same devices apart
            values |= {"port_a": near.port, "port_z": far.port}
        if len(legs) > 1:
            cable = cell_text(shared.get("id")) or place
            values["id"] = f"{cable}/{number}"
            values["risk_groups"] = [*groups_of(shared.get("risk_groups")), f"cable {cable}"]
        records.append(Record(place, values, link))
    return records


def _sides(link: Mapping[str, Any]) -> Sequence[str]:
    return next((pair for pair in _SIDES if link.keys() >= {*pair}), ())


def _ends(side: Any) -> list[_End]:
    return list(map(_end, side if isinstance(side, list) and side else [side or None]))


def _end(end: Any, kinds: Sequence[str] = ()) -> _End:
    """`kinds` is what the objects around this one say that it is."""
    if not isinstance(end, dict):
        return _End(end)
    kinds = [*kinds, *(str(end.get(key)) for key in _KINDS)]
    if inner := next(filter(None, map(end.get, _WRAPPERS)), None):
        return _end(inner, kinds)
    if owner := next(filter(None, map(end.get, _OWNERS)), None):
        port = end.get("name") if end.get("device") else None
        face = next(filter(None, map(_PANEL_SIDE.search, kinds)), None)  # both may have a port 1
        return _End(owner, f"{face[1].lower()} {port}" if port and face else port)
    if end.keys() & {*_WRAPPERS, *_OWNERS} and not end.get("name"):
        return _End()
    return _End(end, is_area=any(map(_AREA.search, kinds)))


def _name(value: Mapping[str, Any]) -> Any:
    return next(filter(None, map(value.get, _NAMES)), None)


def _shown(value: Any) -> Any:
    """A choice stands as its value, and any other object as its name."""
    if isinstance(value, list):
        return list(map(_shown, value))
    if not isinstance(value, dict):
        return value
    return value["value"] if "value" in value else _name(value) or value.get("id")
