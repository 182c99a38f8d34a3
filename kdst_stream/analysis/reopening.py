"""A design from a file or from a caller, brought together with its network as that is now.

Neo4j keeps a design beside its network, but here the two have been apart. Nodes that the design
names may have left, and links without ids of their own may have changed places.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.analysis.subject import as_it_stands, borrowed
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.ingest.posing import has_undirected, unheeded
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import InputError
from kdst_stream.model.fingerprint import fingerprint, is_vouched
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, find_wants
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair
from kdst_stream.model.words import counted, some


def posed_again(network: Network, terms: Terms, warn: Progress) -> Problem:
    """A design's own terms on its network as it is now.

    A list of links knows no node whose last link has gone. So a terminal that has left is not let
    off, but counts as cut off. So does everyone when the last root has left.
    """
    roots, terminals = gone_from(network, terms.roots), gone_from(network, terms.terminals or ())
    has_root = len(roots) < len(terms.roots)
    if not has_root and len(terminals) == len(terms.terminals or ()):
        raise InputError(
            f"the design is of another network: this one has neither its root {roots[0]!r} "
            "nor any of its terminals"
        )
    for kind, gone in ("root", roots), ("terminal", terminals):
        if gone:
            warn(f"the network has lost {counted(len(gone), kind)}: {some(gone)}")
    if has_root:
        terms = replace(terms, roots=tuple(root for root in terms.roots if root not in roots))
    absent = dict.fromkeys(terminals if has_root else [*roots, *terminals])
    return Problem.of(_with_nodes(network, absent) if absent else network, terms)


def gone_from(network: Network, names: Collection[str]) -> list[str]:
    def is_known(name: str) -> bool:
        try:
            if set(name).isdisjoint("*?["):
                network.find(name)
            else:
                find_wants(network, {name: None})
        except InputError:
            return bool(network.labelled(name))  # then it is ambiguous, which `Problem` refuses
        return True

    return [name for name in names if name not in network.node_index and not is_known(name)]


def _with_nodes(network: Network, names: Collection[str]) -> Network:
    nodes, places = [*network.nodes, *names], network.coordinates
    if places is not None:
        places = np.pad(places, ((0, len(names)), (0, 0)), constant_values=np.nan)
    return replace(
        network,
        nodes=nodes,
        wants=np.pad(network.wants, (0, len(names))),
        labels=network.labels and [*network.labels, *[None] * len(names)],
        coordinates=places,
        node_columns=borrowed(network.node_columns, "node", network.nodes, nodes),
    )


def check_terminals(problem: Problem, design: Design) -> None:
    """Where nobody has named the terminals, refuse the network's if the design had others.

    Its own are those that it reaches or calls degraded, and include all its dead ends.
    """
    if problem.terms.terminals is not None:
        return
    network = problem.network
    assumed = {network.nodes[node] for node in np.flatnonzero(problem.wants).tolist()}
    reached = {link.target for link in design.links}
    dead_ends = reached - {link.source for link in design.links}
    unserved = assumed - reached - {entry.terminal for entry in design.degraded}
    if odd := unserved or (dead_ends - assumed) & network.node_index.keys():
        raise InputError(
            "the design does not record its terminals, and they were not those that the network "
            f"has now: it {'ignores' if unserved else 'ends at'} {min(odd)!r}. "
            f"Name them with {option('terminals')}"
        )


def warn_of_unheeded(problem: Problem, warn: Progress) -> None:
    """A design keeps its terms, even if a new one would take more from the data."""
    network = problem.network
    if flags := unheeded(problem.terms, network.reading.spare, has_undirected(network)):
        warn(f"the data has terms that the design was made without: {' '.join(flags)}")


def reopened(problem: Problem, design: Design, made_for: str | None, warn: Progress) -> Design:
    """The design as it stands, with its bound if `made_for` is this problem's fingerprint."""
    if is_vouched(problem, design):
        return design
    if made_for != fingerprint(problem):
        design = replace(_with_todays_ids(problem, design), lower_bound=None, value_bound=None)
        refuse_twins(problem.network, design.links)
    return as_it_stands(problem, design, warn)


def _with_todays_ids(problem: Problem, design: Design) -> Design:
    """Parallel links without ids are numbered, as r->t and r->t#2, so one that leaves hands its
    name to the next. Only their costs tell them apart: one whose cost has gone counts as gone.
    """
    price = {link.id: link.cost for link in design.links if link.cost}  # the way back may be free
    numbered = _numbered([link for link in design.links if _has_no_id(link)], problem.network)
    new_id = {}
    for ids, rows in numbered:
        free = {problem.network.link_ids[row]: row for row in rows}
        for id in ids:
            cost = price.get(id, 0.0)
            alike = [
                today
                for today, row in free.items()
                if cost in (problem.costs[row], problem.network.cost[row])
            ]
            new_id[id] = id if id in alike else alike[0] if alike else f"{id} at {plain(cost)}"
            free.pop(new_id[id], None)
    if not new_id:
        return design

    def renamed(links: Sequence[Link]) -> tuple[Link, ...]:
        return tuple(link._replace(id=new_id.get(link.id, link.id)) for link in links)

    trees = design.trees and TreePair._make(map(renamed, design.trees))
    return replace(design, links=renamed(design.links), trees=trees)


def _has_no_id(link: Link) -> bool:
    return _stem(link.id) in (f"{link.source}->{link.target}", f"{link.target}->{link.source}")


def _numbered(links: Sequence[Link], network: Network) -> list[tuple[list[str], list[int]]]:
    """For each pair of nodes with parallel links, then or now: these links' ids, and its rows."""
    ids, rows = defaultdict[str, list[str]](list), defaultdict[str, list[int]](list)
    for id in dict.fromkeys(link.id for link in links):
        ids[_stem(id)].append(id)
    for row, id in enumerate(network.link_ids if ids else ()):
        if (stem := _stem(id)) in ids:
            rows[stem].append(row)
    return [(ids[x], rows[x]) for x in ids if ids[x] != [x] or len(rows[x]) > 1]


def _stem(id: str) -> str:
    stem, mark, number = id.rpartition("#")
    return stem if mark and number.isdecimal() else id
