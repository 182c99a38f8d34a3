"""Names that may mislead: one node spelt in two ways, or a blank that is taken for a node.

Either can give a path that is not there. Links to `Hub` and to `hub` may be one link entered twice,
and two links whose far ends are `TBD` would meet.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.words import some

_UNSEEN = re.compile("[\\s\u00ad\u200b-\u200f\u2060\ufeff]+")
# `lookalikes` joins the names with \0, so in these patterns that is the end of a name.
_SPARE_ZEROS = re.compile(r"0(?<![\d.]0)0*(?=\d+\0)|\.0+(?=\0)")
_JOINTS = re.compile(r"[-_.](?:(?<=[^\W\d_].)(?=\w)|(?<=\d.)(?=[^\W\d_]))")  # 1-12 is not 11-2
_DOMAIN = re.compile(r"\.(?=[^\W\d_][\w.-]*$)|\.$|\((?=\w+\)$)")  # CDP adds a (serial number)
_IN_ANY_CASE = (
    "null", "none", "n/a", "tbd", "tba", "tbc", "t.b.d.", "todo", "unknown", "unassigned",
    "undefined", "pending", "no neighbor", "to be determined", "to be confirmed", "(blank)",
    "to be decided", "not assigned", "not known", "n.a.", "t.b.d", "t.b.c.", "(tbd)", "tbd?",
)  # fmt: skip
_FOR_NO_VALUE = frozenset([
    *(spelt(word) for word in _IN_ANY_CASE for spelt in (str.lower, str.upper, str.title)),
    "nan", "NaN", "\\N", "<NA>", "-", "--", "?", "??", "???", "\u2014", "\u2013",
    "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?",
])  # fmt: skip


class Misnamed(NamedTuple):
    alike: list[list[str]]  # sets of ids that may be one node
    blank: list[str]  # ids that may stand for no node

    @classmethod
    def among(cls, nodes: Sequence[str]) -> "Misnamed":
        return cls(lookalikes(nodes) + _hosts(nodes), blanks(nodes))

    def ambiguities(self) -> Iterator[Ambiguity]:
        advice = f"if each is a node of its own, use {option('exact_names', True)}"
        if self.alike:
            names = some([_spelt_out(group) for group in self.alike], 10)
            yield Ambiguity(
                "names", f"the nodes {names} look alike; spell one node one way, or {advice}"
            )
        if self.blank:
            names = some(list(map(repr, self.blank)))
            text = f"links end at {names}, which may stand for no value; mend or delete them"
            yield Ambiguity("names", f"{text}, or {advice}")


def blanks(names: Iterable[str]) -> list[str]:
    return sorted(_FOR_NO_VALUE.intersection(names))


def lookalikes(names: Sequence[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spacing, hyphens, accents or a number's zeros.

    >>> lookalikes(["North Hub", "7", "north  hub", "7.0", "70"])
    [['North Hub', 'north  hub'], ['7', '7.0']]
    """
    text = "\0".join(["", *names, ""])  # folded in one piece, since there may be millions
    plain = _UNSEEN.sub("", without_accents(text).casefold())
    plain = _SPARE_ZEROS.sub("", _JOINTS.sub("", plain))
    if plain == text:
        return []
    keys = plain.split("\0")[1:-1]
    if len(keys) != len(names) or len(set(keys)) == len(keys):  # a name held a \0, or all differ
        return []
    groups = defaultdict(list)
    for key, name in zip(keys, names, strict=True):
        groups[key].append(name)
    return [group for group in groups.values() if len(group) > 1]


def without_accents(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", normalize("NFKD", text))


def _hosts(nodes: Sequence[str]) -> list[list[str]]:
    """A neighbour's name often has its domain, where the device's own has none."""
    text = "".join(nodes)
    if "." not in text and "(" not in text:
        return []
    known = {node.casefold(): node for node in nodes}
    return [
        [known[short], node]
        for node in nodes
        for domain in _DOMAIN.finditer(node[:255])
        if (short := node[: domain.start()].casefold()) in known
    ]


def ids_that_are_labels(network: Network, names: Sequence[str]) -> Iterator[Ambiguity]:
    """Of the names that the user gave for roots and terminals."""
    for name in names if network.labels else ():
        others = network.labelled(name)
        if name in network.node_index and others and network.node_index[name] not in others:
            yield Ambiguity(
                "names",
                f"{name!r} is one node's id and the label of another, whose id is "
                f"{network.nodes[others[0]]!r}; give that id, or if the first is meant, "
                f"use {option('exact_names', True)}",
            )


def _spelt_out(names: Sequence[str]) -> str:
    """Names that would look the same on a screen are shown with their code points."""
    same = len({normalize("NFKC", name) for name in names}) < len(names)
    return " and ".join(map(ascii if same else repr, names[:4]))
