"""The rows of the cut LP, and the bound that any prices on them prove.

    minimise c x  subject to  x(arcs entering W) >= need(t) for t in W, root not in W; 0 <= x <= 1

There is a variable for each purchase, and a row lists one once for each of its arcs that enter W.
Free arcs are always taken, so they appear in no row and lower its right-hand side instead.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.chance import scramble
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, wide
from kdst_stream.graph.digraph import IN, NONE, Graph
from kdst_stream.graph.residual import REACHED, Search, is_reached
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance

FREE, FAILED = -1, -2  # in place of an arc's variable


def variables_of(instance: Instance) -> Ints:
    """By arc, what stands for it in a row: its purchase, or FREE."""
    return np.where(instance.cost == 0, FREE, instance.purchases.of_arc)


@by_reference
class Cuts(NamedTuple):
    """Row i holds `variables[start[i] : start[i + 1]]`."""

    start: NDArray[np.int64]
    variables: Ints
    need: Floats
    digest: NDArray[np.int64]  # equal rows have equal digests

    @classmethod
    def blank(cls, rows: int = 0, entries: int = 0) -> Self:
        """With room for kernels to write so many rows, which `leading` then takes."""
        start, digest = np.zeros(rows + 1, np.int64), np.zeros(rows, np.int64)
        return cls(start, np.empty(entries, np.int32), np.zeros(rows), digest)

    @classmethod
    def of(cls, rows: Sequence[Ints], needs: Sequence[int] | None = None) -> Self:
        """Rows that ask for so many of their variables, by default for one."""
        start = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        need = np.ones(len(rows), np.int64) if needs is None else np.array(needs, np.int64)
        digest = np.array([hash(row.tobytes()) for row in rows], np.int64) + need
        variables = np.concatenate([np.empty(0, np.int32), *rows])
        return cls(start, variables, need.astype(np.float64), digest)

    @property
    def size(self) -> int:
        return len(self.need)

    def row(self, index: int) -> Ints:
        return self.variables[self.start[index] : self.start[index + 1]]

    def leading(self, rows: int) -> "Cuts":
        variables = self.variables[: self.start[rows]].copy()
        return Cuts(self.start[: rows + 1], variables, self.need[:rows], self.digest[:rows])

    def only(self, rows: Bools) -> "Cuts":
        sizes = np.diff(self.start)
        start = np.concatenate([[0], np.cumsum(sizes[rows])])
        variables = self.variables[np.repeat(rows, sizes)]
        return Cuts(start, variables, self.need[rows], self.digest[rows])

    def joined(self, other: "Cuts") -> "Cuts":
        start = np.concatenate([self.start[:-1], other.start + self.start[-1]])
        variables = np.append(self.variables, other.variables)
        need = np.append(self.need, other.need)
        return Cuts(start, variables, need, np.append(self.digest, other.digest))

    def beyond(self, known: "Cuts") -> "Cuts":
        """The rows that are not among `known`, each once."""
        fresh = np.zeros(self.size, np.bool_)
        fresh[np.unique(self.digest, return_index=True)[1]] = True
        return self.only(fresh & ~np.isin(self.digest, known.digest))

    def missed_by(self, x: Floats, tolerance: float) -> "Cuts":
        return self.only(self.activity(x) < self.need - tolerance)

    def activity(self, x: Floats) -> Floats:
        """By row, its left-hand side at `x`."""
        totals = np.empty(self.size)
        _add_rows(self, x, totals)
        return totals

    def repeats(self, variables: int) -> Floats:
        """By row, how often its commonest variable stands in it."""
        most = np.ones(self.size)
        _count_repeats(self, np.zeros(variables), most)
        return most

    def charged(self, prices: Floats, variables: int) -> Floats:
        """By variable, the prices of the rows that it stands in."""
        totals = np.zeros(variables)
        _charge(self, prices, totals)
        return totals

    def dual(self, cost: Floats, prices: Floats) -> "Dual":
        """What these prices on the rows prove. They need be neither optimal nor feasible.

        By Lagrangian duality: the rows earn their prices, and each variable that they charge more
        than its cost owes the rest back, since it is at most 1. A margin covers the round-off.
        """
        prices = np.maximum(prices, 0)
        reduced = cost - self.charged(prices, len(cost))
        earned, owed = float((self.need * prices).sum()), float(np.minimum(reduced, 0).sum())
        return Dual(earned + owed - 1e-13 * (earned - owed), reduced)


class Dual(NamedTuple):
    """A design costs at least `bound`, plus |reduced| for each variable set against its sign."""

    bound: float
    reduced: Floats


@routine
def write_cut(
    graph: Graph, search: Search, variable: Ints, need: int, cuts: Cuts, row: int
) -> bool:
    """Write the cut into the nodes last reached as row `row`; return whether there was room."""
    end, digest = cuts.start[row], 0  # a sum, so that the order of the arcs does not matter
    if row == len(cuts.need):
        return False
    for node in search.queue[: search.counts[REACHED]]:
        arc = graph.first[IN, node]
        while arc != NONE:
            if not is_reached(search, wide(graph.tail[arc])) and variable[arc] != FAILED:
                if variable[arc] == FREE:
                    need -= 1
                elif end == len(cuts.variables):
                    return False
                else:
                    cuts.variables[end] = variable[arc]
                    end, digest = end + 1, digest + scramble(wide(variable[arc]))
            arc = graph.next[IN, arc]
    cuts.start[row + 1], cuts.need[row], cuts.digest[row] = end, need, digest + need
    return True


@kernel
def _add_rows(cuts: Cuts, x: Floats, totals: Floats) -> None:
    for row in range(len(totals)):
        total = 0.0
        for variable in cuts.variables[cuts.start[row] : cuts.start[row + 1]]:
            total += x[variable]
        totals[row] = total


@kernel
def _count_repeats(cuts: Cuts, tally: Floats, most: Floats) -> None:
    for row in range(len(most)):
        variables = cuts.variables[cuts.start[row] : cuts.start[row + 1]]
        for variable in variables:
            tally[variable] += 1
            most[row] = max(most[row], tally[variable])
        for variable in variables:
            tally[variable] = 0


@kernel
def _charge(cuts: Cuts, prices: Floats, charged: Floats) -> None:
    for row in range(len(prices)):
        if prices[row]:
            for variable in cuts.variables[cuts.start[row] : cuts.start[row + 1]]:
                charged[variable] += prices[row]
