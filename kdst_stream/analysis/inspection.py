"""What looks wrong with a network before any design is made: the findings of `check`.

Every run looks for `ingest.ambiguities`. These take longer to find, or are often harmless. Nothing
here needs the solver, so nothing waits for it to compile.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.ingest.ambiguities import ambiguities, ambiguities_of_names
from kdst_stream.ingest.doubles import ambiguities_of_twins, find_doubles, rows_of
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, find_roots, find_wants
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import YES_OR_NO, Terms
from kdst_stream.model.types import Bools, Ints
from kdst_stream.model.words import counted, some

_LISTED = 10
_VALUES_OF_TERMS: dict[str, str] = {
    "site_cost": "site_costs",
    "risk_groups": "groups",
    "delay": "delays",
    **{term: term for term in YES_OR_NO},
    "stubs": "stubs",
    "avoid": "avoided",
}


def posed(network: Network, terms: Terms) -> Problem:
    """Like `Problem.of`, but there may be no root, and the terms' columns are not read yet."""
    roots = find_roots(network, terms.roots) if terms.roots or network.roots else []
    wants = find_wants(network, terms.terminals)
    wants[roots] = 0
    return Problem(network, replace(terms, roots=tuple(network.nodes[r] for r in roots)), wants)


def findings(problem: Problem, asked: Terms) -> list[Ambiguity]:
    found, network = [], problem.network
    for term, values in _VALUES_OF_TERMS.items():
        try:
            getattr(problem, values)
        except InputError as error:
            found.append(Ambiguity("terms", str(error)))
            problem = replace(problem, terms=Terms.of(**problem.terms.to_dict() | {term: None}))
    if not problem.roots:
        found.append(
            Ambiguity("terms", f"the network declares no root; name one with {option('roots')}")
        )
    found += [
        *ambiguities(problem),
        *ambiguities_of_names(network, asked),
        *ambiguities_of_twins(network),
    ]
    return [*found, *_of_links(network), *_of_reach(problem)]


def _of_links(network: Network) -> Iterator[Ambiguity]:
    def named(links: Bools) -> str:
        return some([repr(network.link_ids[link]) for link in np.flatnonzero(links).tolist()])

    source, target = network.source, network.target
    directed = rows_of(network)._replace(undirected=~network.undirected, others={})
    if find_doubles(directed, None, "keep").listing == "merge":
        yield Ambiguity(
            "mirrors",
            "every directed link has a mirror at the same cost; if a pair is one link that fails "
            f"as a whole, use {option('undirected', True)}",
        )
    loops = source == target
    if loops.any():
        yield Ambiguity("values", f"from a node to itself, and so of no use: {named(loops)}")


def _of_reach(problem: Problem) -> Iterator[Ambiguity]:
    network, size = problem.network, len(problem.network.nodes)
    usable = ~problem.avoided.links
    both = network.undirected & usable
    tails = np.concatenate([network.source[usable], network.target[both]])
    heads = np.concatenate([network.target[usable], network.source[both]])
    forwards = ~problem.avoided.nodes[tails]
    tails, heads = tails[forwards], heads[forwards]

    def named(nodes: Bools) -> str:
        first = np.flatnonzero(nodes)[:_LISTED]
        names = ", ".join(repr(network.shown(network.nodes[node])) for node in first)
        return names + (f" and {nodes.sum() - _LISTED:,} more" if nodes.sum() > _LISTED else "")

    if not problem.roots:
        arcs = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        hub = [int(np.bincount(arcs[0]).argmax())] if len(tails) else []
        if hub and (apart := ~_reached(size, *arcs, hub)).any():
            yield Ambiguity(
                "reach", f"unreachable from the rest, by links either way: {named(apart)}"
            )
        return
    lost = ~_reached(size, tails, heads, problem.roots)
    if not lost.any():
        return
    terminals = np.count_nonzero(lost & (problem.wants != 0))
    yield Ambiguity(
        "reach",
        f"{counted(int(lost.sum()), 'node')}, with {counted(int(terminals), 'terminal')}, "
        f"unreachable from the root{' without what is avoided' * bool(problem.terms.avoid)}: "
        f"{named(lost)}",
    )
    upstream = lost & _reached(size, heads, tails, problem.roots)
    if upstream.sum() > (~lost).sum() - len(problem.roots):
        yield Ambiguity(
            "direction",
            f"links point towards the root from {counted(int(upstream.sum()), 'node')} that it "
            f"cannot reach; use {option('undirected', True)}, or swap source and target",
        )


def _reached(size: int, tails: Ints, heads: Ints, starts: Sequence[int]) -> Bools:
    """Breadth first, over the arcs sorted by their tails."""
    order = np.argsort(tails, kind="stable")
    first, ends = np.searchsorted(tails[order], np.arange(size + 1)), heads[order]
    forwards = first[1:] > first[:-1]
    reached = np.zeros(size, np.bool_)
    queue = list(starts)
    reached[queue] = True
    for node in queue:
        near = ends[first[node] : first[node + 1]]
        new = np.unique(near[~reached[near]])
        reached[new] = True
        queue += new[forwards[new]].tolist()
    return reached
