"""What a run says about its input: what it read, and what may change the answer but was not used.

All of this is quick enough for every run. The `check` command looks further.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kdst_stream.ingest.names import name_doubts
from kdst_stream.ingest.repeats import bought_repeats
from kdst_stream.model.columns import Rule, folded, groups_of, named_column
from kdst_stream.model.design import Design
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Doubt
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import counted, some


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
        *name_doubts(problem, asked or problem.terms),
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
