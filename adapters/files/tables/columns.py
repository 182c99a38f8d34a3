"""The names that people and tools give to columns, and the role that each plays."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from kdst_stream.adapters.meanings import names_a_unit, words_of

# For each role, tiers of names. A higher tier wins; two columns in one tier are ambiguous.
_USUAL = {
    "source": [":start_id", "source",
               "from src tail sourceid sourcenode fromid fromnode fromsite",
               "origin start startnode node1 nodea sitea site1 aend u",
               "startid startnodeid fromnodeid sourcenodeid sourcesite srcid srcnode enda anode "
               "asite aside sidea locationa alocation terminationa"],
    "target": [":end_id", "target",
               "to dst dest head targetid targetnode toid tonode tosite",
               "destination end endnode node2 nodeb siteb site2 bend zend v",
               "endid endnodeid tonodeid targetnodeid targetsite dstid dstnode endb endz nodez "
               "sitez bnode znode bsite zsite bside zside sideb sidez locationb locationz "
               "blocation zlocation terminationb terminationz"],
    "cost": ["cost", "costs price", "weight distance dist length km"],
    "unit": [],  # of the cost: see `costs`
    "id": ["id", "linkid edgeid arcid circuitid", "link edge arc circuit"],
    "undirected": ["undirected bidirectional duplex twoway", "isundirected isbidirectional"],
    "directed": ["directed", "oneway", "isdirected isoneway"],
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
    if role == "cost":  # "Monthly cost", "length_km"
        words = {word for tier in _USUAL[role] for word in tier.split()}
        return [
            column
            for column, name in enumerate(header)
            if words & set(words_of(name)) and not names_a_unit(name) and keys[column] != ":ignore"
        ]
    return []


def is_position(choice: str) -> bool:
    return bool(_POSITION.fullmatch(choice))


def listed(header: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in header[:20] if name)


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
