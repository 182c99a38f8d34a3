"""The links, nodes and groups of a design that can fail, in one numbering.

Chances are kept as *failure rates*, the negative logarithms of availabilities, which add up in
series and lose no digits when they are tiny.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.analysis.availability.figures import FailureRates
from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.model.types import Floats, Ints

_MOST = 200.0  # of rate in series: as good as always down, and yet no underflow


class Outages(NamedTuple):
    low: Floats  # by terminal: bounds on the share of the time in which it is cut off
    high: Floats
    blame: Floats  # by part: by how much the sum of those shares would fall if it never failed

    @classmethod
    def none(cls, terminals: int, parts: "FailingParts") -> Self:
        return cls(np.zeros(terminals), np.zeros(terminals), np.zeros(len(parts.rate)))


class FailingParts:
    """Links come first, by their first arcs; then nodes, and then groups."""

    def __init__(self, flows: FlowGraph, rates: FailureRates) -> None:
        failures = SingleFailures(flows)
        rates.require(flows.in_network)
        of_links, given = rates.of_link[flows.in_network], len(flows.link)
        members = {x: [arc for arc in arcs if arc < given] for x, arcs in failures.members.items()}
        if rates.of_group is None:
            trenches = {x: members.pop(x) for x in list(members) if x in rates.trenches}
            of_links, dug, in_digs = _dug_out(of_links, flows, rates, trenches)
            of_links, groups = _shared_out(of_links, flows.link, members)
            groups, members = groups | dug, members | in_digs
        else:
            groups = dict.fromkeys(members if rates.of_group else (), rates.of_group)
        self.ids = [*flows.ids, *flows.problem.network.nodes, *groups]
        self._first_node = len(flows.link)
        self._first_group = self._first_node + len(rates.of_node)
        self.rate = np.concatenate([of_links, rates.of_node, list(groups.values())])
        self.of_node = {n: self._first_node + n for n in np.flatnonzero(rates.of_node).tolist()}
        links = zip(flows.link.tolist(), self.rate[flows.link].tolist(), strict=True)
        self.of_arc = [frozenset([link] if rate else []) for link, rate in links]  # not nodes
        for part, group in enumerate(groups, self._first_group):
            for arc in members[group]:
                self.of_arc[arc] |= {part}

    def by_kind(self, parts: Ints) -> list[Ints]:
        """The links among these, the nodes and the groups."""
        kind = np.searchsorted([self._first_node, self._first_group], parts, side="right")
        return [parts[kind == each] for each in range(3)]

    def in_series(self, series: Sequence[Collection[int]]) -> Floats:
        """For each set of parts, the rate at which any of them fails."""
        which, parts = _flat(series)
        return np.minimum(np.bincount(which, self.rate[parts], len(series)), _MOST)

    def blame(self, found: Outages, series: Sequence[Collection[int]], pivotal: Floats) -> None:
        """Add what each part does, given how much more downtime there is when its set fails."""
        which, parts = _flat(series)
        working = pivotal * np.exp(-self.in_series(series))
        np.add.at(found.blame, parts, working[which] * np.expm1(self.rate[parts]))


def _dug_out(
    of_link: Floats, flows: FlowGraph, rates: FailureRates, trenches: Mapping[str, list[int]]
) -> tuple[Floats, dict[str, float], dict[str, list[int]]]:
    """What is left to the links, and the rate and the arcs of each set that one dig would cut.

    A link is cut as often on each metre of its route. A set goes by the trench with most of it.
    """
    arcs_of: defaultdict[int, list[int]] = defaultdict(list)  # by position in the network
    for arc, link in enumerate(flows.in_network.tolist()):
        arcs_of[link].append(arc)
    links = {name: set(flows.in_network[arcs].tolist()) for name, arcs in trenches.items()}
    links = {name: some for name, some in links.items() if len(some) > 1}
    of_set, names_at = defaultdict[frozenset[int], float](float), defaultdict(list)
    for link, share, cuts in rates.digs(list(links.values())) if links and rates.digs else ():
        of_set[cuts] += rates.of_link[link] * share / len(cuts)  # each of them tells of it
    for name, some in links.items():
        for link in some:
            names_at[link].append(name)
    own, of_dig, members, uses = of_link.copy(), {}, {}, Counter[str]()
    for cuts, rate in sorted(of_set.items(), key=lambda entry: -entry[1]):
        [(name, _)] = Counter(name for link in cuts for name in names_at[link]).most_common(1)
        uses[name] += 1
        name += f", part {uses[name]}" if uses[name] > 1 else ""
        of_dig[name], members[name] = rate, [arc for link in cuts for arc in arcs_of[link]]
        own[members[name]] -= rate
    return np.maximum(own, 0.0), of_dig, members


def _shared_out(
    of_link: Floats, link_of_arc: Ints, members: Mapping[str, list[int]]
) -> tuple[Floats, dict[str, float]]:
    """FailureRates for groups that have no figure, and what that leaves to the links themselves.

    A link's figure counts all its outages, those that it has with its groups too. So a group cannot
    fail more often than any of its links, and we take it to fail as often as that allows. Each link
    stays as available as it was: only its failures now come together with others'.
    """
    shared = {}
    for group, arcs in members.items():
        links, directions = np.unique(link_of_arc[arcs], return_counts=True)
        if len(links) > 1 and of_link[links].any():
            shared[group] = links, directions
    groups_of_link, all_directions = np.zeros(len(of_link)), np.bincount(link_of_arc)
    for links, _ in shared.values():
        groups_of_link[links] += 1
    share = np.where(of_link > 0, of_link / np.maximum(groups_of_link, 1), np.inf)
    own, of_group = of_link.copy(), {}
    for group, (links, directions) in shared.items():
        of_group[group] = float(share[links].min())
        taken_whole = directions == all_directions[links]  # a node's group takes only the way out
        own[links[taken_whole]] -= of_group[group]
    return np.maximum(own, 0.0), of_group


def _flat(series: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Each part of each set, with the position of its set."""
    which = np.repeat(np.arange(len(series), dtype=np.int32), list(map(len, series)))
    return which, np.fromiter(chain.from_iterable(series), np.int32, len(which))
