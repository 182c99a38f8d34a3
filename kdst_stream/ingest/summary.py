"""The input summary: what a run has read, and which terms it took from the data.

Whatever a run decides unasked, it says, in the words that would have asked for the same.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kdst_stream.ingest.ambiguities import ambiguities, refuse
from kdst_stream.ingest.posing import taken_from_data
from kdst_stream.model.budget import Progress
from kdst_stream.model.columns import folded
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.words import counted, some


def announce(
    problem: Problem,
    note: Progress,
    warn: Progress,
    used: Sequence[str] = (),
    further: Iterable[Ambiguity] = (),
) -> None:
    """Say what was read, and raise InputError if it is ambiguous.

    `used` are the columns that a question names.
    """
    found = [*further, *ambiguities(problem, used)]
    refuse(found)
    for line in summary(problem), *notes(problem):
        note(line)
    for ambiguity in found:
        warn(ambiguity.text)


def summary(problem: Problem) -> str:
    """One line: nodes, links, direction, the cost's column and unit, and the terminals' origin.

    >>> from kdst_stream.model.terms import Terms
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
    named = set(map(folded, problem.terms.columns))
    names = (column.name for column in problem.network.reading.spare)
    return [name for name in dict.fromkeys(names) if folded(name) not in named]


def notes(problem: Problem) -> Iterator[str]:
    """The terms that the data gave, in one line; and what the terms take for granted."""
    terms, reading = problem.terms, problem.network.reading
    options, dug = taken_from_data(terms), reading.trenches
    if dug and dug.is_chosen and dug.column in terms.group_columns:
        options.append(option("trench", int(dug.metres)))
    taken = [" ".join(options)] if options else []
    if states := dict.fromkeys([*reading.link_states, *reading.node_states]):
        taken.append(f"states from {some(list(map(repr, states)))}")
    if taken:
        yield f"taken from the data: {'; '.join(taken)}"
    if terms.max_delay is None:
        return
    if terms.delay is None:
        yield f"{option('max_delay')} counts hops"
    if not terms.trees and problem.wanted.max(initial=0) == 2:
        yield (
            f"{option('max_delay')} assumes that traffic is rerouted after a failure; "
            f"for two fixed paths that both keep the limit, use {option('trees', True)}"
        )
