"""What a run says about its input: what it read, and what may change the answer but was not used.

All of this is quick enough for every run. The `check` command looks further.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from unicodedata import normalize

import numpy as np

from kdst_stream.model.columns import Rule, folded, groups_of, named_column
from kdst_stream.model.design import Design
from kdst_stream.model.input.reading import Doubt
from kdst_stream.model.input.repeats import bought_repeats
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import counted, some

_UNSEEN = re.compile("[\\s\u00ad\u200b-\u200f\u2060\ufeff]+")
_SPARE_ZEROS = re.compile(r"\0(?:0+(?=\d+\0))|\.0+(?=\0)")
_CODE = re.compile(r"[^\W\d]+[\w.-]*\d")
_DOMAIN = re.compile(r"\.(?=[^\W\d_][\w.-]*$)|\.$|\((?=\w+\)$)")  # CDP adds a (serial number)


def summary(problem: Problem) -> str:
    """One line: nodes, links, direction, the cost's column and unit, and the terminals' origin.

    >>> summary(Problem.of(Network.from_columns("r", "t", [1]), Terms.of("r")))
    'read 2 nodes and 1 directed link; costs as given; 1 terminal: the nodes that forward nothing'
    """
    network = problem.network
    source = f" from {network.reading.source}" if network.reading.source else ""
    return (
        f"read {counted(len(network.nodes), 'node')} and {links_read(network)}{source}; "
        f"{costs_read(network)}; {terminals_read(problem)}"
    )


def links_read(network: Network) -> str:
    links, undirected = len(network.cost), int(np.count_nonzero(network.undirected))
    if 0 < undirected < links:
        return f"{links:,} links ({undirected:,} undirected)"
    return counted(links, "undirected link" if undirected else "directed link")


def costs_read(network: Network) -> str:
    reading = network.reading
    unit = f" in {reading.unit}" if reading.unit not in (None, reading.cost) else ""
    if reading.cost is not None:
        return f"cost from {reading.cost!r}{unit}"
    return f"each costs {reading.default_cost}{unit}" if reading.default_cost else "costs as given"


def terminals_read(problem: Problem) -> str:
    count = counted(int(np.count_nonzero(problem.wants)), "terminal")
    return f"{count}: {origin_of_terminals(problem)}"


def origin_of_terminals(problem: Problem) -> str:
    if problem.terms.terminals is not None:
        return "as named"
    if problem.network.wants.any():
        return f"marked by {problem.network.reading.marks or 'the data'}"
    return "the nodes that forward nothing"


def unused_columns(problem: Problem) -> list[str]:
    named = _named_columns(problem.terms)
    return [name for name in problem.network.reading.unused if folded(name) not in named]


def doubts(problem: Problem, asked: Terms | None = None, used: Sequence[str] = ()) -> list[Doubt]:
    """What to warn of. `asked` has the names as the user gave them, before they were looked up.

    `used` are the columns that a question names.
    """
    network = problem.network
    by_default = problem.terms.terminals is None and not network.wants.any()
    standing = (
        doubt
        for doubt in network.reading.doubts
        if not _has_lapsed(doubt, problem.terms, used)
        and (doubt.topic != "terminals" or by_default)
    )
    return [
        *standing,
        *_of_terms(problem),
        *_of_groups(problem),
        *_ids_that_are_labels(network, asked or problem.terms),
        *([lookalike_doubt(alike)] if (alike := lookalikes(network.nodes)) else []),
        *_of_host_names(network.nodes),
        *_of_roots(problem),
    ]


def design_doubts(problem: Problem, design: Design) -> list[Doubt]:
    """Where a design's paths may not be as separate as they seem."""
    network = problem.network
    checked = (doubt for check in network.reading.checks for doubt in check(problem, design))
    return [*bought_repeats(network, design), *checked]


def hints(problem: Problem) -> list[Doubt]:
    """Columns that would lower the cost if a term named them. They are notes, not warnings."""
    offered = problem.network.reading.hints
    return [hint for hint in offered if not _has_lapsed(hint, problem.terms, ())]


def assumptions(problem: Problem) -> list[str]:
    """Notes on what the terms take for granted."""
    terms = problem.terms
    if terms.max_delay is None or terms.trees or problem.wanted.max(initial=0) != 2:
        return []
    return [
        "--max-delay assumes that traffic is rerouted after a failure; "
        "for two fixed paths that both keep the limit, use --trees"
    ]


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


def _named_columns(terms: Terms) -> dict[str, str]:
    """The flag that names each column."""
    return {folded(name): flag for name, flag in terms.columns.items()}


def _has_lapsed(doubt: Doubt, terms: Terms, used: Sequence[str]) -> bool:
    if doubt.column is None:
        return False
    flag = _named_columns(terms).get(column := folded(doubt.column))
    if flag != "--avoid":
        return flag is not None or column in map(folded, used)
    rules = [rule for rule in terms.rules if folded(rule.key) == column]
    return all(any(rule.matches(value) for rule in rules) for value in doubt.values)


def _of_terms(problem: Problem) -> Iterator[Doubt]:
    network, terms, reading = problem.network, problem.terms, problem.network.reading
    flag = _named_columns(terms).get(cost := folded(reading.cost or ""))
    if flag in ("--delay", "--risk-groups") and cost != "cost" and not reading.cost_chosen:
        yield Doubt(
            "cost",
            f"{reading.cost!r}, which {flag} names, is also taken as the cost; "
            "--column cost=NAME confirms that, or picks another",
        )
    if terms.pay == "once" and len(network.cost) and not network.undirected.any():
        yield Doubt("terms", "--pay once changes nothing on directed links; see --undirected")
    for rule in terms.rules:
        yield from _of_rule(network, rule)


def _of_rule(network: Network, rule: Rule) -> Iterator[Doubt]:
    tables = [network.link_columns, network.node_columns]
    if network.down and network.down.left_out:
        tables.append(network.down.left_out.link_columns)
    columns = filter(None, (named_column(table, rule.key) for table in tables))
    cells = {repr(cell): cell for column in columns for cell in column.values()}.values()
    if not any(map(rule.is_in, cells)):
        found = dict.fromkeys(repr(member[:40]) for cell in cells for member in groups_of(cell))
        yield Doubt(
            "terms",
            f"no link or node has the {rule.key} {rule.value!r}, so "
            f"{'nothing' if rule.equal else 'everything'} is avoided for it; "
            f"they have {some(list(found), 8) or 'none'}",
        )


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


def _of_host_names(nodes: Sequence[str]) -> Iterator[Doubt]:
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


def _of_roots(problem: Problem) -> Iterator[Doubt]:
    network = problem.network
    if not problem.terms.roots or network.undirected.all():
        return
    for root in problem.roots:
        arriving = network.target == root
        leaves = (network.source == root).any() or network.undirected[arriving].any()
        if arriving.any() and not leaves:
            yield Doubt(
                "direction",
                f"every link at the root {network.shown(network.nodes[root])!r} points towards "
                "it, so it feeds nothing; use --undirected, or swap source and target",
            )
