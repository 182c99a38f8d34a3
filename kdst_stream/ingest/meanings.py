"""What a column or a property holds, by its name.

`likely_meaning` guesses freely, to find the columns that were not read but look as if they
mattered. The other tests decide how data is read, and so ask for more: `duct_length` holds no
groups, and `protected_area` makes no link unfailing.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, TypeAlias

Meaning: TypeAlias = Literal[
    "unit", "reverse cost", "delay", "cost", "length", "direction", "status", "failure",
    "risk groups", "capacity", "k", "terminal", "type", "action", "existing", "protected",
    "amount", "ending",
]  # fmt: skip

_MONEY = (
    "cost costs price prices fee fees rent rental charge tariff capex opex mrc nrc eur usd gbp "
    "kosten preis prix coût cout coste costo precio custo miete loyer tco chf"
)
_LENGTH = (
    "weight metric distance dist length len km kms kilometres kilometers miles metres meters "
    "länge laenge entfernung longueur distancia"
)
# In order: a name has the first meaning of which it has a word, so `delay cost` is a delay.
_WORDS: dict[Meaning, str] = {
    "delay": "delay delays latency latencies rtt owd latenz latence latencia",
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
    "existing": "existing exists built installed laid preexisting inplace deployed constructed",
    "protected": "protected protection",
    "amount": "amount lease quote spend expense budget monthly annual yearly",
    "ending": "decom decommission decommissioned decommissioning cease ceased retired retirement "
    "disconnect disconnected removal removed",
}
_BACKWARDS = {"reverse", "reversed", "rev", "back", "backward", "backwards", "return", "inverse"}
# With one of these, a column is about a cost and holds none: `cost centre`, `price date`.
_ABOUT = {"id", "code", "centre", "center", "date", "name", "type", "class", "category", "note"}
_GROUPS = {
    "srlg", "srlgs", "srg", "srgs", "duct", "ducts", "conduit", "conduits", "trench", "trenches",
    "subduct", "subducts", "sheath", "trasse", "risks", "srng",
}  # fmt: skip
_A_GROUP = re.compile(
    "risk(group|grp|zone|id)|(shared|common)risk|fatesharing|sharedfate|diversitygroup"
    "|(failure|fault)(domain|group|zone)|(cable|fibre|fiber)bundle"
)
# With one of these, a column describes a duct and does not name it: `duct owner`.
_OF_A_GROUP = {
    "type", "kind", "class", "owner", "size", "diameter", "depth", "width", "material", "colour",
    "color", "count", "status", "state", "free", "space", "capacity", "fill", "m", "mm",
    "existing", "built", "has", "is", "date", "year", "method", "note", "notes", "availability",
}  # fmt: skip
_OF_A_DELAY = {"variation", "jitter", "limit", "budget", "sla", "class", "type", "unit", "per"}
_OF_A_LINK = {"is", "already", "as", "link", "circuit", "line", "fibre", "fiber", "cable", "duct"}
_LINK_ID = re.compile(
    "cid|(link|edge|arc|circuit|cct|ckt|cable|fibre|fiber|span|segment)"
    "(id|ref|reference|no|nr|num|number|code|name)"
)
_SERIALS = {
    "", "key", "index", "row", "no", "nr", "unnamed0", "fid", "objectid", "uuid", "uid", "id",
    "link", "edge", "arc", "circuit", "ref", "reference", "name", "rowid", "recordid", "assetid",
    "timestamp", "lastseen", "updated", "lastupdated", "updatedat", "created", "createdat",
}  # fmt: skip
_PORTS = {
    "port", "portid", "interface", "intf", "intrfce", "iface", "if", "ifname", "ifindex", "tp",
}  # fmt: skip
# The two ends of a link, as in `local port` and `Z port`.
_NEAR = {"a", "1", "local", "near", "source", "src", "from"}
_FAR = {
    "b", "z", "2", "remote", "far", "neighbor", "neighbour", "peer", "target", "dest", "dst",
    "destination", "to",
}  # fmt: skip
_OF_A_PORT = {"side", "end", "name", "id", "object", "sys", "lldp", "cdp", "index", "no", "number"}
# What JSON wraps round the attributes of a link.
_ENVELOPE = re.compile(
    r"^((custom_?fields|attr(ibute)?s|prop(ertie)?s|(meta)?data|meta|extra|tags|config|te)\.)+",
    re.I,
)
_NUMBER = re.compile(r"[^\w[{]{0,3}\d[\d.,' ]{0,40}([eE][+-]?\d+)?\W{0,2}([^\W\d]{1,12})?")
_SPEED = re.compile(r"[kmgt](bps|bits?|b/s|b?e)$|[\d ]gb?$", re.IGNORECASE)
# A GIS or a database joins words in one case, as in SRLGID and opstatus.
_JOINED = re.compile(
    "(is|has|link|cable|circuit|op|oper|admin|lifecycle|total|unit|build|annual|monthly)?"
    "(srlg|duct|conduit|trench|status|state|cost|price|latency|delay|built|existing|protected"
    "|speed|label)"
    "(ids?|no|name|ref|list|ms|us|eur|usd|gbp|raw)?"
)

STUB = "stub"  # the column of nodes that implies the term `stubs`


def likely_meaning(name: str) -> Meaning | None:
    """A "length" is any measure that could serve as the cost but is no money, and an "amount"
    may be money.

    >>> [likely_meaning(n) for n in ("Monthly fee", "fibreLength", "reverse_cost", "Cost centre")]
    ['cost', 'length', 'reverse cost', None]
    """
    words = words_in(name, with_unit=True)
    if names_a_unit(name):
        return "unit"
    found = {*words, "".join(words), *(["price"] if has_currency(name) else [])}
    for meaning, usual in _WORDS.items():
        if found.isdisjoint(usual.split()):
            continue
        if meaning not in ("cost", "length"):
            return meaning
        if found.isdisjoint(_ABOUT):
            return meaning if found.isdisjoint(_BACKWARDS) else "reverse cost"
    return None


def has_currency(text: str) -> bool:
    return not set("€£$¥").isdisjoint(text[:200])


def has_numbers(cells: Sequence[object]) -> bool:
    """By the first few, which may have a currency or a unit. A speed is no such number."""
    return any(_NUMBER.fullmatch(text) and not _SPEED.search(text) for text in map(str, cells[:20]))


def is_enveloped(name: str) -> bool:
    """Whether a dotted name is that of a link's own attribute, as `custom_fields.status` is."""
    return bool(_ENVELOPE.match(name)) and "." not in _ENVELOPE.sub("", name)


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
    is_named = bool(words & _GROUPS) or bool(_A_GROUP.search(joined))
    is_measure = joined.startswith("num") or not words.isdisjoint(f"{_MONEY} {_LENGTH}".split())
    return is_named and not is_measure and words.isdisjoint(_OF_A_GROUP)


def may_hold_groups(name: str) -> bool:
    """A `risk` may be high or low, and an `existing duct` yes or no: their cells must tell."""
    words = set(words_in(name)) - {"existing", "built", "id"}
    return bool(words) and words <= _GROUPS | {"risk"} and not holds_groups(name)


def holds_delay(name: str) -> bool:
    whole = set(words_in(name, with_unit=True))
    is_a_time = "ms" in whole and whole <= {"ms", "time", "lat", "propagation", "transit"}
    is_named = likely_meaning(name) == "delay" or is_a_time
    return is_named and _OF_A_DELAY.isdisjoint(words_in(name))


def asks(name: str, question: Literal["existing", "protected"]) -> bool:
    """Whether a yes in this column says just that of a link.

    >>> [asks(name, "existing") for name in ("isBuilt", "existing duct", "to be built")]
    [True, True, False]
    """
    return "".join(w for w in words_in(name) if w not in _OF_A_LINK) in _WORDS[question].split()


def is_serial(name: str) -> bool:
    """Whether a column only names, numbers or dates its rows."""
    return names_a_link(name) or ("".join(words_in(name)) in _SERIALS and not has_currency(name))


def names_a_link(name: str) -> bool:
    """Whether a column has ids under another name, such as `CID` or `Cable ref`."""
    return bool(_LINK_ID.fullmatch("".join(words_in(name))))


def opposites(names: Iterable[str]) -> dict[str, str]:
    """The columns that say of one end what another says of the other.

    >>> opposites(["from_city", "owner", "to_city"])
    {'from_city': 'to_city', 'to_city': 'from_city'}
    """
    near, far = {}, {}
    for name in names:
        words = frozenset(words_in(name))
        if words & _FAR:
            far[words - _FAR] = name
        elif words & _NEAR:
            near[words - _NEAR] = name
    pairs = {near[about]: far[about] for about in near if about in far}
    return pairs | {other: one for one, other in pairs.items()}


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

    >>> words_in("fibreLength (km)"), words_in("port1"), words_in("custom_fields.SRLGID")
    (('fibre', 'length'), ('port', '1'), ('srlg', 'id'))
    """
    name = name[:200] if with_unit else re.sub(r"\(.*\)|\[.*\]", "", name[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)", " ", _ENVELOPE.sub("", name))
    return tuple(part for word in words_of(spaced) for part in _parts(word))


def _parts(word: str) -> Iterable[str]:
    joined = _JOINED.fullmatch(word)
    return filter(None, joined.groups()) if joined else [word]


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
