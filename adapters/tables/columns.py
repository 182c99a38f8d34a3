"""The names that people and tools give to columns, and the role that each plays.

Names are compared by their `key_of`, which drops case, spacing, a unit in brackets and a type. A
role goes to the user's choice, else to the best tier of usual names. Failing those, the ends are
looked for as a pair, such as "Device A" and "Device B": either word alone would mean too little.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from kdst_stream.ingest.costs import cost_columns
from kdst_stream.ingest.directions import DIRECTED, UNDIRECTED, are_sides
from kdst_stream.ingest.meanings import port_end, words_of
from kdst_stream.model.options import option

# For each role, tiers of names. A higher tier wins; two columns in one tier are ambiguous.
_USUAL = {
    "source": [":start_id", "source",
               "from src tail sourceid sourcenode fromid fromnode fromsite",
               "origin start startnode node1 nodea sitea site1 aend u",
               "startid startnodeid fromnodeid sourcenodeid sourcesite srcid srcnode enda anode "
               "asite aside sidea locationa alocation"],
    "target": [":end_id", "target",
               "to dst dest head targetid targetnode toid tonode tosite",
               "destination end endnode node2 nodeb siteb site2 bend zend v",
               "endid endnodeid tonodeid targetnodeid targetsite dstid dstnode endb endz nodez "
               "sitez bnode znode bsite zsite bside zside sideb sidez locationb locationz "
               "blocation zlocation"],
    "cost": [],  # see `ingest.costs`
    "unit": [],  # of the cost: see `costs`
    "id": ["id", "linkid edgeid arcid circuitid", "link edge arc circuit"],
    "undirected": UNDIRECTED,
    "directed": DIRECTED,
    "geometry": ["geometry", "wkt", "geom"],
    "up": ["up isup"],
    "node": [":id", "id", "node nodeid siteid", "site code", "osmid", "name", "label"],
    "label": ["label", "name nodename sitename"],
    "terminal": ["terminal isterminal"],
    "root": ["root isroot"],
    "role": ["role"],
    "k": ["k", "paths"],
    "longitude": ["longitude lon lng long"],
    "latitude": ["latitude lat"],
    "x": ["x"],
    "y": ["y"],
}  # fmt: skip
ROLES = tuple(_USUAL)
NODE_ROLES = ROLES[ROLES.index("up") :]  # all but "up" are of nodes alone

# Inventories and neighbour tables name an end by its side and its kind: "Device A", "remote_host".
_SIDES = {
    "source": {"a", "local", "near"},
    "target": {"b", "z", "remote", "far", "neighbor", "neighbour", "peer"},
}
_DEVICES = {
    "device",
    "host",
    "hostname",
    "system",
    "sysname",
    "switch",
    "router",
    "node",
    "chassis",
}
_ALONE = {"neighbor", "neighbour", "peer"}  # that need no word for a device
_BESIDE = {"side", "end", "name", "id", "object", "sys", "lldp", "cdp"}
_PLACES = {
    "site", "end", "side", "loc", "location", "pop", "point", "endpoint", "clli", "office",
    "station", "city", "name", "id", "code",
}  # fmt: skip
_TERMINATIONS = {"source": {"terminationa"}, "target": {"terminationb", "terminationz"}}
_INVENTORY = re.compile("(side|termination|site|location)[abz]|[abz](side|end)|circuit(id)?|cid")

# neo4j-admin's headers: `cost:float`, `tags:string[]`, `:START_ID(Site)`.
_TYPED = re.compile(
    r"(?P<name>.*?):(?:(?P<field>id|start_id|end_id|label|type|ignore)|int|long|short|byte|float"
    r"|double|boolean|char|string|point|duration|(?:local)?(?:date)?time|date)"
    r"(?:\[\])?(?:\(.*\))?(?:\{.*\})?",
    re.IGNORECASE,
)
_POSITION = re.compile(r"#([1-9]\d{0,3})")


def candidates(header: Sequence[str], role: str, chosen: Mapping[str, str]) -> list[int]:
    """The columns with the best claim to this role. "#3" chooses the third."""
    keys = [key_of(name) for name in header]
    if role in chosen:
        choice = chosen[role]
        if exact := [column for column, name in enumerate(header) if name and name == choice]:
            return exact
        if position := _POSITION.fullmatch(choice):
            return [int(position[1]) - 1] if int(position[1]) <= len(header) else []
        named = [c for c, name in enumerate(header) if choice and plain_name(name) == choice]
        return named or [c for c, key in enumerate(keys) if key and key == key_of(choice)]
    for tier in _USUAL[role]:
        if found := [column for column, key in enumerate(keys) if key in tier.split()]:
            return found
    if role in _SIDES:  # a termination is a circuit's site, but a cable's port
        terminations = [column for column, key in enumerate(keys) if key in _TERMINATIONS[role]]
        return _devices(header).get(role) or terminations or _sides(header, role)
    return cost_columns(meaningful_names(header), has_numbers=None) if role == "cost" else []


def meaningful_names(header: Sequence[str]) -> list[str]:
    """Each column's name without its type, or none if it is to play no role by its name."""
    return ["" if key_of(name).startswith(":") else plain_name(name) for name in header]


def _devices(header: Sequence[str]) -> dict[str, list[int]]:
    """The columns with the device at each end, if there are both. The near one may have no side."""

    def of(sides: set[str]) -> list[int]:
        named = [(c, words) for c, words in enumerate(map(_words, header)) if words - _BESIDE]
        fitting = [(c, words) for c, words in named if words <= sides | _DEVICES | _BESIDE]
        sided = [
            c for c, words in fitting if words & sides and (words & _DEVICES or words & _ALONE)
        ]
        return sided if sides else [c for c, _ in fitting]

    if not (far := of(_SIDES["target"])):
        return {}
    near = of(_SIDES["source"]) or of(set())
    return {"source": near, "target": far} if near else {}


def _sides(header: Sequence[str], role: str) -> list[int]:
    """Places called A and Z. The bare letters may be nodes, unless a cost follows them."""
    words = [_words(name.replace("PoP", "pop")) for name in header]
    costs = cost_columns(meaningful_names(header), has_numbers=None)
    places = [c for c, own in enumerate(words) if len(own - _PLACES) == 1]
    places = [c for c in places if words[c] & _PLACES or c < max(costs, default=0)]
    near = [c for c in places if "a" in words[c]]
    pairs = [(a, z) for a in near for z in places if are_sides(header[a], header[z])]
    return [pair[role == "target"] for pair in pairs]


def is_inventory(header: Sequence[str]) -> bool:
    """Whether a table lists circuits, cables or ports, and not only links to choose from."""
    keys = map(key_of, header)
    has_ports = any(map(port_end, meaningful_names(header)))
    return bool(any(map(_INVENTORY.fullmatch, keys)) or _devices(header) or has_ports)


def is_from_osm(header: Sequence[str]) -> bool:
    keys = set(map(key_of, header))
    return "oneway" in keys and not keys.isdisjoint({"osmid", "reversed"})


def is_position(choice: str) -> bool:
    return bool(_POSITION.fullmatch(choice))


def column_option(**choices: str) -> str:
    """The option that gives columns these roles, for a message's advice."""
    return option("columns", choices)


def listed(header: Sequence[str]) -> str:
    return ", ".join(repr(plain_name(name)[:40]) for name in header[:20] if name)


def plain_name(name: str) -> str:
    """A name without its type: "rent:float" is "rent"."""
    typed = _TYPED.fullmatch(name[:200]) if ":" in name else None
    return (typed and typed["name"]) or name


@lru_cache(4096)
def key_of(name: str) -> str:
    """A name without its case, spacing, type and unit: "Cost (EUR)" is "cost"."""
    if (typed := _TYPED.fullmatch(name[:200])) and typed["field"]:
        return f":{typed['field'].lower()}"
    return "".join(words_of(re.sub(r"\(.*\)|\[.*\]", "", plain_name(name)[:200])))


@lru_cache(4096)
def _words(name: str) -> frozenset[str]:
    """None for a column that is to play no role."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain_name(name)[:200])
    return frozenset(() if key_of(name) == ":ignore" else words_of(spaced))
