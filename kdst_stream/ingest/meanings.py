"""What a column or a property probably holds, by its name.

This never decides how anything is read. It finds the columns that were not read but look as if
they mattered, so that a warning can name them.
"""

import re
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
    "capacity": "capacity bandwidth",
    "k": "k paths redundancy",
    "terminal": "terminal terminals customer client subscriber sink receiver consumer demand",
    "type": "type kind category class labels",
    "action": "action change operation op stage disposition aktion",
    "existing": "existing exists built installed laid",
    "protected": "protected protection",
}
_BACKWARDS = {"reverse", "reversed", "rev", "back", "backward", "backwards", "return", "inverse"}
_ABOUT = {"id", "code", "centre", "center", "date", "name", "type", "class", "category", "note"}


def likely_meaning(name: str) -> Meaning | None:
    """A "length" is any measure that could serve as the cost but is no money.

    >>> [likely_meaning(n) for n in ("Monthly fee", "fibreLength", "reverse_cost", "Cost centre")]
    ['cost', 'length', 'reverse cost', None]
    """
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]))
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


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
