"""Which probes to answer together.

Only what is upstream of a probe matters to it. A design with many one-way links may be far too wide
to eliminate as a whole, though what is upstream of a few neighbours is narrow.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

from kdst_stream.analysis.availability.circuit import ORIGIN, Circuit
from kdst_stream.analysis.availability.elimination import Elimination, Probe

_EASY = 30_000  # the cost for each probe, below which smaller batches would save nothing
_GROWTH = 3  # a batch has at most so many times the nodes upstream of its first probe


def batches(circuit: Circuit, probes: Sequence[Probe]) -> Iterator[Elimination]:
    """Each probe is in one at most. Those that are left out have too much upstream of them."""

    def batch(some: Sequence[Probe]) -> Elimination:
        return Elimination(circuit.within(circuit.upstream(frozenset().union(*some))), some)

    if not probes:
        return
    whole = batch(probes)
    if _cost_each(whole) <= _EASY:
        yield whole
        return
    upstream = _upstream_bits(circuit, probes)
    waiting = sorted(probes, key=lambda probe: -upstream[probe].bit_count())
    while waiting:
        core = upstream[waiting[0]]
        alone = batch(waiting[:1])
        if alone.fits:
            best = batch(_near(core, waiting, upstream))
            while _cost_each(best) > _EASY and len(best.probes) > 1:
                half = batch(best.probes[: len(best.probes) // 2])
                if best.fits and _cost_each(half) >= _cost_each(best):
                    break
                best = half
            best = min(best, alone, key=_cost_each)
            yield best
            done = set(best.probes)
        else:  # those with nearly the same nodes upstream would not fit either
            done = {p for p in waiting if (upstream[p] & core).bit_count() > 0.9 * core.bit_count()}
        waiting = [probe for probe in waiting if probe not in done]


def _cost_each(batch: Elimination) -> float:
    return batch.cost / len(batch.probes)


def _near(core: int, probes: Sequence[Probe], upstream: dict[Probe, int]) -> list[Probe]:
    """Those that add the fewest nodes to the core, as many as `_GROWTH` allows."""
    near, nodes, outside = [], core, ~core
    for probe in sorted(probes, key=lambda probe: (upstream[probe] & outside).bit_count()):
        nodes |= upstream[probe]
        if nodes.bit_count() > _GROWTH * core.bit_count():
            break
        near.append(probe)
    return near


def _upstream_bits(circuit: Circuit, probes: Sequence[Probe]) -> dict[Probe, int]:
    """By probe, a bit for each node that is in it or reaches it."""
    import networkx as nx

    graph = nx.DiGraph(arc for span in circuit.spans for arc in span.arcs if ORIGIN not in arc)
    graph.add_nodes_from(frozenset().union(*probes))
    condensed, bits, taken = nx.condensation(graph), dict[int, int](), 0
    for component in nx.topological_sort(condensed):
        size = len(condensed.nodes[component]["members"])
        own, taken = ((1 << size) - 1) << taken, taken + size
        bits[component] = reduce(or_, map(bits.__getitem__, condensed.pred[component]), own)
    component_of = condensed.graph["mapping"]
    return {probe: reduce(or_, (bits[component_of[node]] for node in probe)) for probe in probes}
