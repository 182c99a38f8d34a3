import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from benchmarks import networks
from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.halves import halved
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.reduce.sinks import MergedSinks
from tests.solver.enumeration import cuts, instances, lp_optimum


@given(instances(), st.randoms())
def test_the_oracle_finds_a_violated_cut_exactly_when_there_is_one(instance, rng):
    x = np.array([rng.choice([0, 0.25, 0.5, 0.75, 1, 1, 1]) for _ in instance.cost])
    free = instance.cost == 0
    violated = {
        (frozenset(np.flatnonzero(entering & ~free)), need - (entering & free).sum())
        for _, entering, paths in cuts(instance)
        for need in range(1, paths + 1)
        if np.maximum(x, free)[entering].sum() < need
    }
    found = Oracle(instance).violated(x, 1e-6, Budget())
    assert bool(found.size) == bool(violated)
    assert {(frozenset(found.row(i)), found.need[i]) for i in range(found.size)} <= violated


@given(instances())
def test_the_bound_always_holds_and_reaches_the_lp(instance):
    optimum, ascent, bounds = lp_optimum(instance), ascend(instance, Budget()), []
    assert Relaxation(instance, ascent).converge(Budget(), 1e-7, 2000, bounds.append)
    assert max(ascent.dual.bound, *bounds) <= optimum + 1e-9
    assert bounds[-1] == pytest.approx(optimum, rel=1e-5)


@given(instances(), st.randoms())
def test_any_prices_prove_a_bound(instance, rng):
    rows = ascend(instance, Budget()).cuts
    prices = np.array([rng.uniform(-3, 9) for _ in range(rows.size)])
    assert rows.dual(instance.cost, prices).bound <= lp_optimum(instance) + 1e-9


def test_half_the_rows_of_an_odd_ring_round_up():
    ring = Cuts.of([np.int32([i, (i + 1) % 5]) for i in range(5)])
    new = halved(ring, np.full(5, 0.5), np.random.default_rng(0))
    assert (new.row(0).tolist(), new.need.tolist()) == ([0, 1, 2, 3, 4], [3])


def test_a_halved_row_cuts_off_the_lp_s_solution_and_no_whole_one():
    rng, found = np.random.default_rng(0), 0
    whole = np.array(list(itertools.product([0, 1], repeat=9)))
    for _ in range(60):
        rows = [rng.integers(9, size=rng.integers(2, 6), dtype=np.int32) for _ in range(10)]
        cuts = Cuts.of(rows, [rng.integers(1, len(row)) for row in rows])
        sound, cost = whole[(whole @ matrix(cuts).T >= cuts.need).all(1)], rng.uniform(1, 2, 9)
        for _ in range(3):
            x = linprog(cost, -matrix(cuts), -cuts.need, bounds=(0, 1)).x
            new = halved(cuts, x, rng)
            assert (matrix(new) @ x < new.need).all()
            assert (sound @ matrix(new).T >= new.need).all()
            cuts, found = cuts.joined(new), found + new.size
    assert found > 100


def matrix(cuts):
    return np.reshape([np.bincount(cuts.row(i), minlength=9) for i in range(cuts.size)], (-1, 9))


def test_merging_sinks_keeps_the_lp():
    network = networks.access(6, 60)
    need = np.where(network.wants, 1 + np.arange(len(network.wants)) % 3, 0).astype(np.int32)
    whole = Instance(0, network.source, network.target, network.cost, need)
    reduction, bounds = MergedSinks(whole), []
    for instance in whole, reduction.core:
        lp = Relaxation(instance, ascend(instance, Budget()))
        assert lp.converge(Budget(), 1e-7, 5000)
        bounds.append(lp.dual.bound)
    assert reduction.offset > 0
    assert bounds[0] == pytest.approx(bounds[1] + reduction.offset, rel=1e-6)
