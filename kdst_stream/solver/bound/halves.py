"""Rows that only whole solutions must meet: the {0, 1/2}-cuts of Caprara and Fischetti.

Add up some rows, make each coefficient even with x >= 0 or x <= 1, and halve the sum. If its
right-hand side was odd, that may be rounded up. The new row is violated if the rows and limits
that went into it have less than 1 of slack in all. Gaussian elimination modulo 2 finds such sums,
by clearing first the variables that are furthest from whole.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import by_reference, kernel, step, wide
from kdst_stream.graph.compiler.process import process
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.bound.cuts import Cuts

UNIT = 250  # a slack of 1, as a weight
LOOSEST = 0.3  # the slack of a row that may go into a sum
BULK = 0.001  # the slack that each entry of a row counts for, since long rows slow the LP
MOST_ROWS = 2000  # that may go into the sums, and variables that are cleared
_CELLS_AN_ARC = 20_000  # that are as much work for the interpreter
MOST_NEW = 100
LEAST_DEPTH = 0.005  # the distance from x at which a new row is worth having


@by_reference
class _Sums(NamedTuple):
    """A sum has a column for each variable, for each row in it, and for its right-hand side."""

    odd: NDArray[np.uint8]  # [sum, column]: 0, or all ones
    weight: NDArray[np.uint8]  # by column: the slack that it brings if it is odd
    slack: Ints  # by sum: that of its rows alone
    is_pivot: Bools
    best: NDArray[np.uint8]  # by sum: its rows when it was most violated
    least: Ints  # and its weight then


def halved(cuts: Cuts, x: Floats, rng: np.random.Generator) -> Cuts:
    """Some rows that follow from `cuts` for whole solutions, and that `x` misses."""
    slack = (cuts.activity(x) - cuts.need).clip(0) + BULK * np.diff(cuts.start)
    is_tight = (slack < LOOSEST) & (slack.argsort().argsort() < MOST_ROWS)
    tight, is_high = cuts.only(is_tight), x > 0.5
    sums = _sums(tight, slack[is_tight], x, rng)
    process.notice(len(sums.odd) * sums.odd.size / _CELLS_AN_ARC)
    _eliminate(sums)
    found = np.argsort(sums.least)[: min(3 * MOST_NEW, int((sums.least < UNIT).sum()))]
    rows = [_half(tight, sums.best[place] > 0, is_high) for place in found]
    depth = np.array([(need - row @ x) / np.sqrt(1 + row @ row) for row, need in rows])
    deepest = [rows[at] for at in np.argsort(-depth)[:MOST_NEW] if depth[at] > LEAST_DEPTH]
    variables = np.arange(len(x), dtype=np.int32)
    return Cuts.of([variables.repeat(row) for row, _ in deepest], [need for _, need in deepest])


def _sums(cuts: Cuts, slack: Floats, x: Floats, rng: np.random.Generator) -> _Sums:
    """One for each row. A variable above one half stands for 1 - x."""
    distance = np.minimum(x, 1 - x)
    fractions = where(distance * UNIT > 0.5)
    order = np.argsort(-distance[fractions] * rng.uniform(0.8, 1.2, len(fractions)))
    fractions, rows = fractions[order[:MOST_ROWS]], np.arange(cuts.size)
    column = np.full(len(x), NONE)
    column[fractions] = np.arange(len(fractions))
    odd = np.zeros((cuts.size, len(fractions) + cuts.size + 1), np.uint8)
    np.bitwise_xor.at(odd, (rows.repeat(np.diff(cuts.start)), column[cuts.variables]), 255)
    odd[rows, len(fractions) + rows] = 255
    odd[:, -1] = 255 * ((cuts.need + cuts.activity(x.round())) % 2)
    weight = np.rint(UNIT * np.concatenate([distance[fractions], slack, [0]])).astype(np.uint8)
    return _Sums(
        odd=odd,
        weight=weight,
        slack=weight[len(fractions) : -1].astype(np.int32),
        is_pivot=np.zeros(cuts.size, np.bool_),
        best=np.zeros((cuts.size, cuts.size), np.uint8),
        least=np.full(cuts.size, UNIT, np.int32),
    )


def _half(cuts: Cuts, rows: Bools, is_high: Bools) -> tuple[NDArray[np.int64], int]:
    """The coefficients and the right-hand side of half the sum of these rows."""
    total = cuts.charged(rows.astype(np.float64), len(is_high)).astype(np.int64)
    need = int(cuts.need[rows].sum() - (total[is_high] % 2).sum())
    return (total + ~is_high) // 2, (need + 1) // 2


@kernel
def _eliminate(sums: _Sums) -> None:
    """Clear each variable's column from all sums but one."""
    count, columns = sums.odd.shape
    for column in range(columns - count - 1):
        pivot = _pivot(sums, column)
        if pivot == NONE:
            continue
        sums.is_pivot[pivot] = True
        for own in range(count):
            if own != pivot and sums.odd[own, column]:
                _add(sums, own, pivot)


@step
def _pivot(sums: _Sums, column: int) -> int:
    """The unused sum that is odd here and has least slack, since the others will inherit that."""
    pivot = NONE
    for own in range(len(sums.odd)):
        is_candidate = sums.odd[own, column] and not sums.is_pivot[own]
        if is_candidate and (pivot == NONE or sums.slack[own] < sums.slack[pivot]):
            pivot = own
    return pivot


@step
def _add(sums: _Sums, own: int, pivot: int) -> None:
    """Add the pivot to a sum modulo 2, and note its rows if it is more violated than ever.

    Odd cells are all ones, so that `&` picks their weights in loops that LLVM vectorises.
    """
    odd, other, weight = sums.odd[own], sums.odd[pivot], sums.weight
    first_row, total, slack = len(odd) - len(sums.odd) - 1, wide(0), wide(0)
    for column in range(len(odd)):
        odd[column] ^= other[column]
        total += odd[column] & weight[column]
    rows, row_weight = odd[first_row:-1], weight[first_row:-1]
    for row in range(len(rows)):
        slack += rows[row] & row_weight[row]
    sums.slack[own] = slack
    if odd[-1] and total < sums.least[own]:
        sums.least[own] = total
        for row in range(len(rows)):
            sums.best[own, row] = rows[row]
