"""Is this still the problem that a design was made for?

A design's bound, costs and shortfalls rest on the network and the terms alone, so they hold for as
long as a digest of those stays the same. A file carries that digest. For a design in memory it is
noted here, by identity: a copy, which may have been altered, is vouched for by nobody.
"""

import hashlib
from collections.abc import Iterator
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

# These terms count by what they find in the network. Any other, such as a new one, by its value.
_LOOKED_UP = {
    "roots", "k", "terminals", "site_cost", "risk_groups", "delay", "existing", "protected",
    "stubs", "avoid", "weight", "rate", "priority", "capacity", "labels", "ports", "confirm",
}  # fmt: skip

_fingerprints: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
_vouched: WeakValueDictionary[tuple[int, str], Design] = WeakValueDictionary()


def fingerprint(problem: Problem) -> str:
    """Labels, places and unused columns do not count. The order of the rows does."""
    if problem not in _fingerprints:
        digest = hashlib.sha256()
        for part in _parts(problem):
            digest.update(len(part).to_bytes(8) + part)
        _fingerprints[problem] = digest.hexdigest()[:32]
    return _fingerprints[problem]


def vouched(problem: Problem, design: Design) -> Design:
    """The same design, from now on known to tell the truth about this problem."""
    _vouched[id(design), fingerprint(problem)] = design
    return design


def is_vouched(problem: Problem, design: Design) -> bool:
    return (id(design), fingerprint(problem)) in _vouched


def _parts(problem: Problem) -> Iterator[bytes]:
    network, terms = problem.network, problem.terms
    rules = (f"{x}={value}" for x, value in terms.in_force.items() if x not in _LOOKED_UP)
    for names in (
        rules,
        problem.root_ids,
        network.nodes,
        network.link_ids,
        map("\1".join, problem.groups or ()),
        ("\1".join([str(node), *groups]) for node, groups in sorted(problem.node_groups.items())),
        sorted(network.drained_links),
        sorted(network.drained_nodes),
        sorted(network.down.nodes if network.down else ()),
    ):
        yield "\0".join(names).encode(errors="surrogatepass")
    for whole_numbers in network.source, network.target, problem.wanted:
        yield np.asarray(whole_numbers, "<i4").tobytes()
    weights = None if terms.budget is None else problem.weights
    for amounts in problem.costs, problem.site_costs, problem.delays, weights:
        yield b"" if amounts is None else np.asarray(amounts, "<f8").tobytes()
    for marks in network.undirected, problem.existing, problem.protected, *problem.avoided:
        yield b"" if marks is None else marks.tobytes()
