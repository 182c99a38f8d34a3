"""Names that may mislead: one node spelt in two ways, or a list that is taken for one group."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from unicodedata import normalize

from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Doubt
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some

_UNSEEN = re.compile("[\\s\u00ad\u200b-\u200f\u2060\ufeff]+")
_SPARE_ZEROS = re.compile(r"\0(?:0+(?=\d+\0))|\.0+(?=\0)")
_CODE = re.compile(r"[^\W\d]+[\w.-]*\d")
_DOMAIN = re.compile(r"\.(?=[^\W\d_][\w.-]*$)|\.$|\((?=\w+\)$)")  # CDP adds a (serial number)


def name_doubts(problem: Problem, asked: Terms) -> Iterator[Doubt]:
    network = problem.network
    yield from _of_groups(problem)
    yield from _ids_that_are_labels(network, asked)
    if alike := lookalikes(network.nodes):
        yield lookalike_doubt(alike)
    yield from _of_hosts(network.nodes)


def lookalikes(names: Sequence[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spacing, Unicode form or the zeros of a number.

    >>> lookalikes(["North Hub", "7", "north  hub", "7.0", "70"])
    [['North Hub', 'north  hub'], ['7', '7.0']]
    """
    text = "\0".join(["", *names, ""])  # folded in one piece, since there may be millions
    plain = _UNSEEN.sub("", normalize("NFKC", text).casefold())
    if "\0000" in plain or ".0" in plain:
        plain = _SPARE_ZEROS.sub(lambda zeros: zeros[0][0].strip("."), plain)
    if plain == text:
        return []
    keys = plain.split("\0")[1:-1]
    if len(keys) != len(names) or len(set(keys)) == len(keys):
        return []
    groups = defaultdict(list)
    for key, name in zip(keys, names, strict=True):
        groups[key].append(name)
    return [group for group in groups.values() if len(group) > 1]


def lookalike_doubt(groups: Sequence[Sequence[str]]) -> Doubt:
    names = some([_spelt_out(group) for group in groups])
    return Doubt("names", f"{names} look alike, but are different nodes; spell one node one way")


def _of_groups(problem: Problem) -> Iterator[Doubt]:
    groups = sorted({group for groups in problem.groups or () for group in groups})
    separator = problem.network.reading.choices.get("group_separator")
    if separator is not None and (mixed := [group for group in groups if ";" in group]):
        yield Doubt("terms", f"{mixed[0][:80]!r} is read as one group; put {separator!r} for ;")
    elif separator is None and (found := _a_list(groups)):
        group, mark = found
        yield Doubt(
            "terms",
            f"{group[:80]!r} is read as one group; put ; between several, or in a file use "
            f"--group-separator {mark!r} (or --group-separator ';' if it is one)",
        )
    for alike in lookalikes(groups)[:1]:
        yield Doubt("names", f"the groups {_spelt_out(alike)} look alike, but fail apart")


def _a_list(groups: Sequence[str]) -> tuple[str, str] | None:
    """A name that looks like several, and what stands between them.

    Spaces and slashes are common within names, so there a part must come again in another place.

    >>> _a_list(["duct 7", "duct 8"]), _a_list(["east west", "north east"])
    (None, ('east west', ' '))
    """
    for mark in ",|\n":
        if lists := [group for group in groups if mark in group]:
            return lists[0], mark
    for mark in "/+& :":
        lists = [group for group in groups if mark in group]
        places = defaultdict(set)
        for group in groups if lists else ():
            for place, part in enumerate(parts := group.split(mark)):
                places[part.strip()].add(place if len(parts) > 1 else None)
        for group in lists:
            parts = [part.strip() for part in group.split(mark)]
            if all(map(_CODE.fullmatch, parts)) or any(len(places[part]) > 1 for part in parts):
                return group, mark
    return None


def _of_hosts(nodes: Sequence[str]) -> Iterator[Doubt]:
    """A neighbour's name often has its domain, where the device's own has none."""
    text = "".join(nodes)
    if "." not in text and "(" not in text:
        return
    known = {node.casefold(): node for node in nodes}
    pairs = [
        f"{known[short]!r} and {node!r}"
        for node in nodes
        for domain in _DOMAIN.finditer(node[:255])
        if (short := node[: domain.start()].casefold()) in known
    ]
    if pairs:
        text = "look like one host with and without its domain, but are different nodes"
        yield Doubt("names", f"{some(pairs)} {text}; spell one node one way")


def _ids_that_are_labels(network: Network, asked: Terms) -> Iterator[Doubt]:
    if not network.labels:
        return
    twofold = [
        (name, others[0])
        for name in dict.fromkeys([*asked.roots, *(asked.terminals or ())])
        if name in network.node_index
        and (others := network.labelled(name))
        and network.node_index[name] not in others
    ]
    if twofold:
        cases = [f"{name!r} labels the id {network.nodes[other]!r}" for name, other in twofold]
        yield Doubt(
            "names",
            f"{twofold[0][0]!r} is one node's id and another's label. Ids come first; "
            f"for a labelled node, give its id: {some(cases)}",
        )


def _spelt_out(names: Sequence[str]) -> str:
    """Names that would look the same on a screen are shown with their code points."""
    same = len({normalize("NFKC", name) for name in names}) < len(names)
    return " and ".join(map(ascii if same else repr, names[:4]))
