"""The names that people give to columns, and the role that each plays."""

import re
from collections.abc import Mapping, Sequence

from kdst_stream.model.errors import InputError

# For each role, tiers of names. A higher tier wins; two columns in one tier are ambiguous.
_USUAL = {
    "source": ["source", "from src tail sourceid sourcenode fromid fromnode fromsite", "origin "
               "start startnode node1 nodea sitea site1 aend u"],
    "target": ["target", "to dst dest head targetid targetnode toid tonode tosite", "destination "
               "end endnode node2 nodeb siteb site2 bend zend v"],
    "cost": ["cost", "costs price", "weight distance dist length km"],
    "id": ["id", "linkid edgeid arcid circuitid", "link edge arc circuit"],
    "undirected": ["undirected bidirectional duplex twoway"],
    "directed": ["directed oneway"],
    "node": ["id", "node nodeid siteid", "site code", "name", "label"],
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


def find_column(header: Sequence[str], role: str, chosen: Mapping[str, str], where: str) -> int:
    """The position of the column that plays this role, or -1 if none does."""
    found = candidates(header, role, chosen)
    if len(found) > 1:
        names = " and ".join(repr(header[column]) for column in found)
        raise InputError(f"{where}: {names} could each be the {role}; use --column {role}=NAME")
    if not found and chosen.get(role):
        raise InputError(f"{where}: no column {chosen[role]!r} among {listed(header)}")
    return found[0] if found else -1


def candidates(header: Sequence[str], role: str, chosen: Mapping[str, str]) -> list[int]:
    """The columns with the best claim to this role."""
    keys = [_key(name) for name in header]
    if role in chosen:
        exact = [column for column, name in enumerate(header) if name and name == chosen[role]]
        return exact or [c for c, key in enumerate(keys) if key and key == _key(chosen[role])]
    for tier in _USUAL[role]:
        if found := [column for column, key in enumerate(keys) if key in tier.split()]:
            return found
    if role == "cost":  # "Monthly cost", "length_km"
        words = {word for tier in _USUAL[role] for word in tier.split()}
        return [c for c, name in enumerate(header) if words & set(_words(name))]
    return []


def listed(header: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in header[:20] if name)


def _key(name: str) -> str:
    """A name without its case, spacing and unit: "Cost (EUR)" is "cost"."""
    return "".join(_words(re.sub(r"\(.*\)|\[.*\]", "", name[:200])))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
