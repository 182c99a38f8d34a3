"""The sizes up to which groups and delay are practical.

A first design cannot be cut short, and under a delay limit it takes time that grows about as the
square of the size.
"""

import numpy as np

from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem

MOST_FORWARDING = 250_000  # nodes, under risk groups
MOST_NODES = 50_000  # under a delay limit that must outlast a failure
MOST_NODES_FOR_ONE_PATH = 250_000


def check_failures(problem: Problem) -> None:
    network, terms, guarded = problem.network, problem.terms, problem.wanted.max() > 1
    if terms.max_delay is not None:
        most, what = (
            (MOST_NODES, "nodes") if guarded else (MOST_NODES_FOR_ONE_PATH, "nodes at k = 1")
        )
        _check("max_delay", what, most, len(network.nodes), f"without {option('max_delay')}")
    if terms.risk_groups is not None and guarded:
        forwarding = np.unique(np.append(network.source, network.target[network.undirected]))
        turned_off = f"with {option('risk_groups', '')} to leave the groups out,"
        _check("risk_groups", "nodes that forward", MOST_FORWARDING, len(forwarding), turned_off)


def _check(term: str, what: str, most: int, count: int, turned_off: str) -> None:
    if count > most:
        flag = option(term)
        raise InputError(
            f"{flag} takes up to {most:,} {what}, and this network has {count:,}. Solve a part of "
            f"it, or solve {turned_off} and give `risks` that design and {flag} to judge it by"
        )
