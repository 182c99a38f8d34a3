"""Bounds on how often the origin reaches no node of a probe, as close as a limited effort allows.

A batch is filled with a lower and lower threshold, until its bounds meet. Where all that is
upstream of a probe is too wide for that, its surroundings stand in. They give a low bound if all
else is taken to work, and a high one if nothing else does but two paths from the origin.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from typing import NamedTuple

import numpy as np

from kdst_stream.analysis.availability.batches import batches
from kdst_stream.analysis.availability.circuit import Circuit
from kdst_stream.analysis.availability.elimination import Elimination, JoinTree, Probe
from kdst_stream.analysis.availability.tables import Tables, fill, sum_unreached, trace_back
from kdst_stream.graph.compiler.process import process
from kdst_stream.model.types import Floats

CLOSE = 0.01  # the share by which a high bound may exceed its low one, and not be called loose
EFFORT = 60_000_000  # pairs of rows: a few seconds
_POLISH = 0.05  # the share of the effort that may go into bounds that are close already
_ROWS, _RECORDED = 2_000_000, 4_000_000  # the most rows and recorded pairs: 250 MB together
_THRESHOLDS = [10.0**-digits for digits in (*range(4, 30, 2), *range(30, 200, 10))]
_PAIRS_AN_ARC = 1_000  # that are as much work for the interpreter
_SURROUNDINGS = 256  # nodes
_HOPELESS = 10  # a high bound over its low one, from which the surroundings may tell more


class Bounds(NamedTuple):
    low: Floats  # by probe
    high: Floats
    pivotal: Floats  # by cause: how much more often probes are cut off with it than without


class _Planned(NamedTuple):
    numbers: list[int]  # of its probes
    plan: JoinTree


class Prober:
    """`weights` are by probe, for `pivotal`."""

    def __init__(
        self, circuit: Circuit, rates: Floats, probes: Sequence[Probe], weights: Floats
    ) -> None:
        self._circuit, self._rates, self._weights = circuit, rates, weights
        self._number = {probe: number for number, probe in enumerate(probes)}
        self.found = Bounds(np.zeros(len(probes)), np.ones(len(probes)), np.zeros(len(rates)))

    def run(self, effort: int, lifelines: Callable[[Iterable[int]], set[int]]) -> Bounds:
        """`lifelines` gives the nodes on two paths to each of some nodes."""
        probes, found = list(self._number), self.found
        filler = ThreadPoolExecutor(1, "kdst-tables")  # fills each batch while the next is planned
        try:
            plans = map(self._planned, batches(self._circuit, probes))
            for filling in [filler.submit(self._tighten, plan, effort) for plan in plans]:
                filling.result()
        finally:
            filler.shutdown(cancel_futures=True)
        hopeless = (found.high > _HOPELESS * found.low).tolist()
        self._surround(set(compress(probes, hopeless)), effort, lifelines)
        return found

    def _surround(
        self, waiting: set[Probe], effort: int, lifelines: Callable[[Iterable[int]], set[int]]
    ) -> None:
        """Bound each of these probes by the largest surroundings that fit, with its neighbours."""
        circuit = self._circuit
        for first in self._number:
            size = _SURROUNDINGS
            while first in waiting and size:
                middle = circuit.upstream(first, size // 4)
                probes = [probe for probe in waiting if probe <= middle]
                nodes = circuit.upstream(middle, size)
                fed = nodes | lifelines(frozenset().union(*probes))
                best = Elimination(circuit.within(nodes, others_work=True), probes)
                worst = Elimination(circuit.within(fed), probes)
                size //= 2
                if best.fits and (worst.fits or not size):
                    self._tighten(self._planned(best), effort, high=False)
                    if worst.fits:
                        self._tighten(self._planned(worst), effort, low=False)
                    waiting.difference_update(probes)

    def _planned(self, batch: Elimination) -> _Planned:
        process.notice(batch.cost / _PAIRS_AN_ARC)
        return _Planned([self._number[probe] for probe in batch.probes], batch.plan(self._rates))

    def _tighten(self, batch: _Planned, effort: int, low: bool = True, high: bool = True) -> None:
        """Take the batch's low or high bounds. The first that a probe gets decide its blame."""
        numbers, found = batch.numbers, self.found
        weights = self._weights[numbers] * (found.low[numbers] == 0)
        bounds = self._bounds(batch.plan, weights, effort)
        if low:
            found.low[numbers] = np.maximum(found.low[numbers], bounds.low)
            found.pivotal[:] += bounds.pivotal
        if high:
            found.high[numbers] = np.minimum(found.high[numbers], bounds.high)

    def _bounds(self, plan: JoinTree, weights: Floats, effort: int) -> Bounds:
        """A batch has its probes' share of the effort."""
        effort = effort * len(weights) // len(self._number) + 100 * len(plan.tape.kind)
        spent, sizes = 0, list[int]()
        found = Bounds(np.zeros(len(weights)), np.ones(len(weights)), np.zeros(len(self._rates)))
        for threshold in [0.0, *_THRESHOLDS]:
            most = effort - spent if threshold else int(_POLISH * effort)
            if _likely_next(sizes) > most:
                break
            tables = Tables.of(
                plan.tape, min(most, _ROWS) + 2 * len(plan.tape.kind), min(most, _RECORDED)
            )
            is_filled = fill(plan.tape, tables, threshold, most)
            spent += tables.pairs
            if is_filled:
                sizes.append(tables.pairs)
                found = _read(plan, tables, weights, found.pivotal)
                excess = 1e-12 if spent < 2 * _POLISH * effort else CLOSE / 2
                if (found.high <= found.low * (1 + excess)).all():
                    break
            elif threshold:
                break
        return found


def _likely_next(sizes: Sequence[int]) -> float:
    """The pairs at the next threshold, if they grow faster and faster; else 0, for unknown.

    A fill that is given up is the longest of all, and tells nothing.

    >>> _likely_next([1, 2, 6]), _likely_next([1, 3, 6])
    (18.0, 0.0)
    """
    first, second, last = [0, 0, 0, *sizes][-3:]
    return last**2 / second if first * last > second**2 else 0.0


def _read(plan: JoinTree, tables: Tables, weights: Floats, pivotal: Floats) -> Bounds:
    """`pivotal` stays as it is if there were too many pairs to record."""
    low, due = np.zeros(len(weights)), np.zeros(tables.rows + 1)
    sum_unreached(tables, plan.answers, weights, low, due)
    if tables.pairs <= len(tables.pair):
        trace_back(tables, due)
        causes, spared = list(plan.leaves), tables.start[list(plan.leaves.values())]
        pivotal = np.zeros(len(pivotal))
        pivotal[causes] = (
            due[spared + 1] / tables.chance[spared + 1] - due[spared] / tables.chance[spared]
        )
    return Bounds(low, low + tables.lost[plan.answers], pivotal)
