"""The sizes up to which groups and delay are practical.

A first design cannot be cut short, and under a delay limit it takes time that grows about as the
square of the size.
"""

import numpy as np

from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem

MOST_FORWARDING = 250_000  # nodes, under risk groups
MOST_NODES = 50_000  # under a delay limit that must outlast a failure
MOST_NODES_FOR_ONE_PATH = 250_000


def check_failures(problem: Problem) -> None:
    network, terms, guarded = problem.network, problem.terms, problem.wanted.max() > 1
    if terms.max_delay is not None:
        most = MOST_NODES if guarded else MOST_NODES_FOR_ONE_PATH
        _check("--max-delay", "nodes" if guarded else "nodes at k = 1", most, len(network.nodes))
    if terms.risk_groups is not None and guarded:
        forwarding = np.unique(np.append(network.source, network.target[network.undirected]))
        _check("--risk-groups", "nodes that forward", MOST_FORWARDING, len(forwarding))


def _check(flag: str, what: str, most: int, count: int) -> None:
    if count > most:
        raise InputError(
            f"{flag} takes up to {most:,} {what}, and this network has {count:,}. Solve a part of "
            f"it, or solve without {flag} and give that to `risks` to judge the design by"
        )
