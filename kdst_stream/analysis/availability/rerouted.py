"""Downtime where any path of the design will do.

Most terminals of a large design forward nothing, and hang on a few hubs by links of their own. Such
a one is cut off when the origin reaches none of the hubs whose uplinks work. So only sets of hubs
are probed, and thousands of terminals share each.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import compress, product

import numpy as np

from kdst_stream.analysis.availability.bounds import EFFORT, Prober
from kdst_stream.analysis.availability.circuit import ORIGIN, Circuit, Feed, Span
from kdst_stream.analysis.availability.elimination import Probe
from kdst_stream.analysis.availability.parts import FailingParts, Outages
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.model.types import Floats, Ints

_ALWAYS, _NEVER = -2, -1  # in place of a probe's number: no hub at all, and the origin among them


def outages(
    flows: FlowGraph, parts: FailingParts, terminals: Ints, effort: int = EFFORT
) -> Outages:
    circuit = Circuit(_spans(flows, parts), parts.of_node, terminals.tolist())
    probes: dict[Probe, int] = {}
    by_uplinks = defaultdict(list)
    for position, feed in enumerate(circuit.feeds):
        by_uplinks[len(feed.uplinks)].append(position)
    kinds = [_Uplinked(some, circuit.feeds, parts, probes) for some in by_uplinks.values()]
    weights = np.zeros(len(probes) + 2)
    for kind in kinds:
        np.add.at(weights, kind.probe, kind.chance)
    rates = parts.in_series(circuit.causes)
    divergent = cache(lambda: FixedPaths.divergent(flows))

    def lifelines(nodes: Iterable[int]) -> set[int]:
        arcs = [arc for node in nodes for path in divergent().whole(node) for arc in path]
        return set(flows.source[arcs].tolist())

    bounds = Prober(circuit, rates, list(probes), weights[:-2]).run(effort, lifelines)
    low, high = (np.append(bound, [1.0, 0.0]) for bound in (bounds.low, bounds.high))
    found = Outages.none(len(terminals), parts)
    parts.blame(found, circuit.causes, bounds.pivotal)
    for kind in kinds:
        found.low[kind.positions], found.high[kind.positions] = kind.cut(low), kind.cut(high)
        for series, pivotal in kind.pivotal(low):
            parts.blame(found, series, pivotal)
    return found


def _spans(flows: FlowGraph, parts: FailingParts) -> Iterable[Span]:
    """A link's two directions are one span, unless the groups of its ends tell them apart."""
    spans: dict[tuple[int, frozenset[int]], Span] = {}
    arcs = zip(flows.link.tolist(), flows.source.tolist(), flows.target.tolist(), strict=True)
    for arc, (link, source, target) in compress(enumerate(arcs), flows.serves):
        key = link, parts.of_arc[arc]
        is_two_way = key in spans and spans[key].source == target
        spans[key] = Span(source, target, is_two_way, parts.of_arc[arc])
    feeds = [Span(ORIGIN, root, False, frozenset()) for root in flows.problem.roots]
    return [*feeds, *spans.values()]


class _Uplinked:
    """Terminals with the same number of uplinks. An *outcome* says which of those work."""

    def __init__(
        self,
        positions: list[int],
        feeds: Sequence[Feed],
        parts: FailingParts,
        probes: dict[Probe, int],
    ) -> None:
        """New probes are added to `probes`."""
        self.positions, feeds = positions, [feeds[position] for position in positions]
        self._own = [feed.own for feed in feeds]
        self._uplinks = list(zip(*([x for _, x in feed.uplinks] for feed in feeds), strict=True))
        self._works = works = np.array(list(product([False, True], repeat=len(self._uplinks))))

        @cache
        def probed(hubs: tuple[int, ...]) -> list[int]:
            return [_number(frozenset(compress(hubs, outcome)), probes) for outcome in works]

        self.probe = np.array([probed(tuple(hub for hub, _ in feed.uplinks)) for feed in feeds])
        self._own_rate = parts.in_series(self._own)
        rates = np.column_stack([parts.in_series(series) for series in self._uplinks])[:, None]
        self._factors = np.where(
            works, np.exp(-rates), -np.expm1(-rates)
        )  # [terminal, outcome, uplink]
        self.chance = self._factors.prod(axis=2) * np.exp(-self._own_rate)[:, None]

    def cut(self, by_probe: Floats) -> Floats:
        """By terminal, how often it is cut off, given how often each probe is."""
        return np.asarray(
            (self.chance * by_probe[self.probe]).sum(axis=1) - np.expm1(-self._own_rate)
        )

    def pivotal(self, by_probe: Floats) -> Iterator[tuple[Sequence[Collection[int]], Floats]]:
        """The terminals' own parts, and those of each uplink, with how often they decide."""
        cut = by_probe[self.probe]
        yield self._own, 1 - (self._factors.prod(axis=2) * cut).sum(axis=1)
        for uplink, series in enumerate(self._uplinks):
            others, works = (
                np.delete(self._factors, uplink, axis=2).prod(axis=2),
                self._works[:, uplink],
            )
            decides = (others[:, works] * (cut[:, ~works] - cut[:, works])).sum(axis=1)
            yield series, decides * np.exp(-self._own_rate)


def _number(probe: Probe, probes: dict[Probe, int]) -> int:
    if not probe or ORIGIN in probe:
        return _NEVER if probe else _ALWAYS
    return probes.setdefault(probe, len(probes))
