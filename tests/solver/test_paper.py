import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given

from benchmarks import networks
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.solver.paper.augmentation import Augmentation
from kdst_stream.solver.paper.completion import Completion, free_arcs
from kdst_stream.solver.paper.covering import Fractional, passes, round_lp, solve_lp
from kdst_stream.solver.paper.method import RoundingCover
from tests.oracle import Model
from tests.solver.enumeration import augmentations, instance_of, is_sound, lp_optimum, tight_sets

TRIANGLE = "r>a:1 r>b:1 r>c:1 a>s:0 b>s:0 b>t:0 c>t:0 c>u:0 a>u:0"  # LP 1.5, optimum 2


def augmentation(text, terminals, paths):
    """`r>u*` is an owned arc, and `r>u:3` one of cost 3."""
    number, arcs, words = {"r": 0}, [], text.split()
    for word in words:
        ends, cost = word.replace("*", ":0").split(":")
        arcs.append([*(number.setdefault(end, len(number)) for end in ends.split(">")), int(cost)])
    need = [paths * (name in terminals) for name in number]
    return Augmentation(instance_of(arcs, need), np.array(["*" in word for word in words]))


@given(augmentations())
def test_minimal_tight_sets(problem):
    tight = tight_sets(problem)
    minimal = {nodes for nodes in tight if not any(other < nodes for other in tight)}
    assert {frozenset(problem.minimal_tight_set(t).tolist()) for t in problem.short()} == minimal


@given(augmentations())
def test_free_arcs_are_those_that_enter_no_tight_set(problem):
    tight, free = tight_sets(problem), free_arcs(problem)
    for u, v in itertools.product(range(7), repeat=2):
        assert free[u, v] == all(u in nodes for nodes in tight if v in nodes), (u, v)


@given(augmentations())
def test_the_lps_on_the_completion_and_on_the_network_agree(problem):
    assume(len(problem.short()))
    expected = pytest.approx(lp_optimum(problem.instance), abs=1e-6)
    assert solve_lp(problem.instance, silent).value == expected
    assert solve_lp(Completion(problem).instance, silent).value == expected


@given(augmentations())
def test_a_cover_of_the_completion_maps_back_to_one_that_costs_no_more(problem):
    assume(len(problem.short()))
    completion = Completion(problem)
    chosen = solve_lp(completion.instance, silent).x > 1e-6
    cover = completion.real_arcs(chosen)
    assert is_sound(problem.instance, cover | problem.owned)
    assert problem.instance.cost_of(cover) <= completion.instance.cost_of(chosen)


@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.parametrize(
    ("text", "terminals", "optimum"),
    [
        ("r>u* u>a* u>a* u>b* r>c* r>a:1 r>b:1 u>c:1", "abc", 3),
        (
            "r>u* u>s* u>s* r>u:10 " + " ".join(f"u>{t}* u>{t}:0 r>{t}:9" for t in "vwxyz"),
            "svwxyz",
            10,
        ),
    ],
)
def test_networks_on_which_the_published_pruning_of_the_completion_fails(
    text, terminals, optimum, complete
):
    method, problem = RoundingCover(complete, 0, silent), augmentation(text, terminals, 2)
    assert is_sound(problem.instance, method.cover(problem, 2) | problem.owned)
    assert (method.reports[0].lp_value, method.reports[0].cost) == pytest.approx((optimum, optimum))


def test_a_terminal_that_forwards_becomes_a_relay_with_a_sink():
    problem = augmentation("r>a* a>b* r>a:1 a>b:1", "ab", 2).with_sinks()
    assert problem.instance.need.tolist() == [0, 0, 2, 2]
    assert problem.short().tolist() == [2, 3]
    assert lp_optimum(problem.instance) == pytest.approx(2)


@pytest.mark.parametrize("method", ["paper", "rounding"])
def test_a_fractional_lp_is_rounded_and_pruned(method):
    update = LiveDesign(Model.parse(TRIANGLE, "s t u", k=1).problem(), method).start()
    assert update.rounds[0].lp_value == pytest.approx(1.5)
    assert (update.cost, update.lower_bound) == (2, 2)


def test_rounding_tries_again_until_it_has_a_cover_that_is_cheap_enough():
    """Thirty arcs at 1/30 all miss a third of the time in 30 passes, let alone in two."""
    instance = instance_of([(0, 1, 1)] * 30, [0, 1])
    lp, most = Fractional(np.full(30, 1 / 30), 1.0, 1), 4 * passes(0, 1)
    runs = [round_lp(instance, lp, np.any, np.random.default_rng(seed)) for seed in range(200)]
    assert all(1 <= chosen.sum() <= most for chosen, _ in runs)
    assert 1 < np.mean([attempts for _, attempts in runs]) <= 2


def test_passes_do_not_overflow():
    assert passes(3, 3) == math.ceil(math.log(4 * 3 * 2**3))
    assert passes(5000, 10**6) == 3481


@pytest.mark.parametrize("method", ["paper", "rounding"])
def test_rounds_alone_pay_more_than_the_pruned_design(method):
    update = LiveDesign(Model.parse("r>a:0 a>b:9 b>t:0 r>b:10 a>t:10").problem(), method).start()
    assert ([report.cost for report in update.rounds], update.cost) == ([9, 20], 20)


def test_the_paper_s_method_refuses_a_large_network_with_advice():
    LiveDesign(Problem.of(networks.access(50, 1000)), "paper")
    with pytest.raises(InputError, match=r"has 100 and 10\. Use method='rounding'"):
        LiveDesign(Problem.of(networks.mesh(100, 10)), "paper")
