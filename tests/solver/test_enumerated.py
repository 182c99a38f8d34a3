"""Each step of the search against enumeration, with protected links among the others."""

import math
import os
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from kdst_stream.graph.slices import OutOfTimeError
from kdst_stream.model.budget import Budget, silent
from kdst_stream.solver.bound import timetable
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.branch.forks import branch_on_lp
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce.chains import Chains
from kdst_stream.solver.reduce.drops import Drops
from kdst_stream.solver.reduce.order import Renumbered
from kdst_stream.solver.reduce.sinks import MergedSinks
from kdst_stream.solver.search import search
from tests.solver.laid import Judge, laid

SEEDS = range(400 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 12)
KINDS = {
    "plain": {},
    "groups": {"groups": True},
    "delay": {"delay": True},
    "tree": {"delay": True, "most": 1},
    "both": {"groups": True, "delay": True},
}


@pytest.fixture(scope="module", params=KINDS)
def judges(request):
    return [Judge(laid(seed, **KINDS[request.param])) for seed in SEEDS]


@pytest.mark.parametrize("reduction", [Chains, Drops, MergedSinks, Renumbered])
def test_a_reduction_keeps_the_optimum(judges, reduction):
    for judge in judges:
        if reduction is MergedSinks and judge.instance.failures:
            continue
        step = reduction(judge.instance)
        core = Judge(step.core)
        assert core.optimum + step.offset == judge.optimum
        back = step.expand(min(core.designs, key=step.core.cost_of))
        assert judge.is_sound(back)
        assert judge.instance.cost_of(back) == judge.optimum


@pytest.mark.usefixtures("either_size")
def test_no_bound_passes_the_optimum_and_no_row_cuts_off_a_design(judges):
    for judge in judges:
        instance = judge.instance
        ascent = ascend(instance, Budget())
        lp, bounds, rows = Relaxation(instance, ascent), [ascent.dual.bound], ascent.cuts
        bounds.append(ascend(instance, Budget(), tree_first=True).dual.bound)
        for turn in range(10):
            lp.converge(Budget(), 1e-6, 1, bounds.append)
            lp.tighten(np.random.default_rng(turn))
            rows = rows.joined(lp.cuts.beyond(rows))
        assert max(bounds) <= judge.optimum + 1e-9
        for design in judge.designs:
            assert (rows.activity(instance.paid(design).astype(float)) >= rows.need).all()


@pytest.mark.usefixtures("either_size")
def test_moves_keep_a_design_sound_and_pruning_leaves_nothing_spare(judges):
    for judge in judges:
        instance = judge.instance
        local = LocalSearch(instance, 0)
        local.build(np.zeros(len(instance.cost), bool), instance.terminals)
        for _ in range(3):
            local.anneal(5.0, 2000)
            assert judge.is_sound(local.design)
        for start in local.design, instance.cost >= 0:
            assert judge.is_sound(design := pruned(instance, start))
            assert judge.is_minimal(design)


@pytest.mark.usefixtures("either_size")
def test_the_search_proves_the_optimum(judges):
    for judge in judges[::4]:
        design, bound = search(judge.instance, Budget(60), 0, silent, exact=True)
        assert judge.is_sound(design)
        assert judge.instance.cost_of(design) == bound == judge.optimum


class Noting(Incumbent):
    """It keeps each bound as it was given."""

    def prove(self, bound):
        self.bounds = [*getattr(self, "bounds", []), bound]
        super().prove(bound)


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("unit", [1, math.pi])
def test_forks_find_and_prove_the_optimum_from_the_dearest_design(judges, unit):
    for judge in judges:
        instance = replace(judge.instance, cost=unit * judge.instance.cost)
        best = Noting(instance, instance.cost >= 0, Budget(60), 0.0, silent)
        lp = Relaxation(instance, ascend(instance, Budget(0)))
        with suppress(OutOfTimeError):
            branch_on_lp(best, lp, LocalSearch(instance, 0))
        assert judge.is_sound(best.design)
        assert best.optimal
        assert best.cost == pytest.approx(unit * judge.optimum)
        assert max(best.bounds) <= best.cost * (1 + 1e-12)


@pytest.mark.parametrize("ticks", [5, 100])
def test_copies_by_time_keep_a_tree_s_optimum_or_with_rounded_delays_a_bound(ticks, monkeypatch):
    monkeypatch.setattr(timetable, "MOST_TICKS", ticks)
    judges = [Judge(laid(seed, delay=True, most=1).simplified()) for seed in SEEDS]
    timed = [(judge, easier) for judge in judges if (easier := timetable.timetable(judge.instance))]
    assert timed
    for judge, easier in timed:
        bound = search(easier.instance, Budget(60), 0, silent, exact=True).bound
        assert bound == judge.optimum if ticks == 100 else bound <= judge.optimum
