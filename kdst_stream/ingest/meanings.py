"""What a column or a property holds, by its name.

`likely_meaning` guesses freely, to find the columns that were not read but look as if they
mattered. The other tests decide how data is read, and so ask for more: `duct_length` holds no
groups, and `protected_area` makes no link unfailing.
"""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

Meaning: TypeAlias = Literal[
    "unit", "reverse cost", "delay", "cost", "length", "direction", "status", "failure",
    "risk groups", "capacity", "k", "terminal", "type", "action", "existing", "protected",
]  # fmt: skip

_MONEY = (
    "cost costs price prices fee fees rent rental charge tariff capex opex mrc nrc eur usd gbp "
    "kosten preis prix coût cout coste costo precio custo"
)
_LENGTH = (
    "weight metric distance dist length len km kms kilometres kilometers miles metres meters "
    "länge laenge entfernung longueur distancia"
)
_WORDS: dict[Meaning, str] = {
    "delay": "delay latency rtt",
    "cost": _MONEY,
    "length": _LENGTH,
    "direction": "direction dir directed undirected directional directionality bidirectional "
    "unidirectional bidir oneway twoway bothways duplex simplex symmetric",
    "status": "status state up active enabled operational available inservice linkstatus "
    "operstatus adminstatus lifecycle zustand statut état etat estado",
    "failure": "failed down disabled broken",
    "risk groups": "srlg srlgs srg risk duct ducts conduit conduits trench",
    "capacity": "capacity bandwidth speed rate mbps gbps bps",
    "k": "k paths redundancy",
    "terminal": "terminal terminals customer client subscriber sink receiver consumer demand",
    "type": "type kind category class labels",
    "action": "action change operation op stage disposition aktion",
    "existing": "existing exists built installed laid",
    "protected": "protected protection",
}
_BACKWARDS = {"reverse", "reversed", "rev", "back", "backward", "backwards", "return", "inverse"}
_ABOUT = {"id", "code", "centre", "center", "date", "name", "type", "class", "category", "note"}
_GROUPS = {
    "srlg", "srlgs", "srg", "srgs", "duct", "ducts", "conduit", "conduits", "trench", "trenches",
}  # fmt: skip
_OF_A_GROUP = {
    "type", "kind", "class", "owner", "size", "diameter", "depth", "width", "material", "colour",
    "color", "count", "num", "status", "state", "free", "space", "capacity", "fill", "m", "mm",
    "existing", "built", "has", "is", "date", "year", "method", "note", "notes", "availability",
}  # fmt: skip
_OF_A_DELAY = {"variation", "jitter", "limit", "budget", "sla", "class", "type", "unit", "per"}
_OF_A_LINK = {"is", "already", "as", "link", "circuit", "line", "fibre", "fiber", "cable", "duct"}
_SERIALS = {
    "", "key", "index", "row", "no", "nr", "unnamed0", "fid", "objectid", "uuid", "uid", "id",
    "linkid", "edgeid", "arcid", "circuitid", "link", "edge", "arc", "circuit",
}  # fmt: skip
_PORTS = {"port", "portid", "interface", "intf", "iface", "if", "ifname", "tp"}
_NEAR = {"a", "1", "local", "near", "source", "src", "from"}
_FAR = {
    "b", "z", "2", "remote", "far", "neighbor", "neighbour", "peer", "target", "dest", "dst",
    "destination", "to",
}  # fmt: skip
_OF_A_PORT = {"side", "end", "name", "id", "object", "sys", "lldp", "cdp"}


def likely_meaning(name: str) -> Meaning | None:
    """A "length" is any measure that could serve as the cost but is no money.

    >>> [likely_meaning(n) for n in ("Monthly fee", "fibreLength", "reverse_cost", "Cost centre")]
    ['cost', 'length', 'reverse cost', None]
    """
    words = words_in(name, with_unit=True)
    if names_a_unit(name):
        return "unit"
    found = {*words, "".join(words)}
    for meaning, usual in _WORDS.items():
        if found.isdisjoint(usual.split()):
            continue
        if meaning not in ("cost", "length"):
            return meaning
        if found.isdisjoint(_ABOUT):
            return meaning if found.isdisjoint(_BACKWARDS) else "reverse cost"
    return None


def names_a_unit(name: str) -> bool:
    """True of "Length unit", but not of "Unit cost" or "Cost per unit"."""
    ending = re.search(r"(\b|_|(?-i:(?=[A-Z])))(units?|uom|currency)\W*$", name[:200], re.I)
    return bool(ending) and "per" not in words_of(name) and not re.search(r"[/(\[]", name)


def holds_groups(name: str) -> bool:
    """
    >>> [holds_groups(n) for n in ("te-srlgs", "Risk groups", "duct_id", "duct_length", "risk")]
    [True, True, True, False, False]
    """
    words, joined = set(words_in(name)), "".join(words_in(name))
    is_named = bool(words & _GROUPS) or bool(re.search("riskgroup|sharedrisk|fatesharing", joined))
    is_measure = not words.isdisjoint(f"{_MONEY} {_LENGTH}".split())
    return is_named and not is_measure and words.isdisjoint(_OF_A_GROUP)


def holds_delay(name: str) -> bool:
    words = set(words_in(name))
    is_named = likely_meaning(name) == "delay" or words == {"ms"}
    return is_named and words.isdisjoint(_OF_A_DELAY)


def asks(name: str, question: Literal["existing", "protected"]) -> bool:
    """Whether a yes in this column says just that of a link.

    >>> [asks(name, "existing") for name in ("isBuilt", "existing duct", "to be built")]
    [True, True, False]
    """
    own, words = set(_WORDS[question].split()), set(words_in(name))
    return bool(words & own) and words <= own | _OF_A_LINK


def is_serial(name: str) -> bool:
    """Whether a column only names or numbers its rows."""
    return "".join(words_in(name)) in _SERIALS


def port_end(name: str) -> Literal["source", "target"] | None:
    """The end of a link whose port a column names. One with no side is the near end's.

    >>> port_end("Remote port"), port_end("interface_a"), port_end("port"), port_end("port speed")
    ('target', 'source', 'source', None)
    """
    words = set(words_in(name))
    is_netbox = words in ({"side", "a", "name"}, {"side", "b", "name"})
    if not (is_netbox or (words & _PORTS and words <= _PORTS | _NEAR | _FAR | _OF_A_PORT)):
        return None
    return "target" if words & _FAR else "source"


@lru_cache(4096)
def words_in(name: str, with_unit: bool = False) -> tuple[str, ...]:
    """The words of a name, as people and programs join them.

    >>> words_in("fibreLength (km)"), words_in("port1")
    (('fibre', 'length'), ('port', '1'))
    """
    name = name[:200] if with_unit else re.sub(r"\(.*\)|\[.*\]", "", name[:200])
    return tuple(words_of(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)", " ", name)))


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
