import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import networks
from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.ascent import ascend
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
