"""Phases: each prefix against NetworkX's maximum flow, and the order where the best is known."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

from benchmarks import networks
from kdst_stream import InputError, ask, solve
from kdst_stream.analysis.phases.question import phases
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.problem import Problem
from tests.analysis.subsets import most_paths
from tests.oracle import Model
from tests.strategies import models_with_terms


def solved(model):
    (live := LiveDesign(model.problem())).start()
    return live.design()


def gains_of(model, **options):
    return [dict(step.gains) for step in phases(model.problem(), solved(model), **options).steps]


@settings(max_examples=60)
@given(models_with_terms(standing=True))
def test_each_prefix_gives_what_it_says_and_all_is_built_once(model):
    design = solved(model)
    answer = phases(model.problem(), design, effort=50_000)
    built, closed = [x for x in design.links if x.existing], {site.id for site in design.sites}
    paths, spent = dict.fromkeys(model.wanted(), 0) | dict(answer.at_start), 0

    def served():
        usable = [link for link in built if link.source not in closed]
        return {t: min(k, model.paths(usable, t)) for t, k in model.wanted().items()}

    assert paths == served()
    for step in answer.steps:
        assert step.gains or step is answer.steps[-1]
        assert all(count > paths[terminal] for terminal, count in step.gains)
        built += step.links
        for site in step.sites:
            closed.remove(site.id)
        paths, spent = paths | dict(step.gains), spent + step.cost
        assert (paths, step.served, step.spent) == (served(), sum(paths.values()), spent)
        assert step.cost == math.fsum(x.cost for x in [*step.links, *step.sites])
    assert (sorted(built), closed, answer.unserved) == (sorted(design.links), set(), [])
    assert spent == pytest.approx(design.cost)


def test_a_trunk_is_weighed_with_the_sites_behind_it():
    behind = [f"t{i}" for i in range(60)]
    text = " ".join(["r>a:5 r>b:5 r>h:100", *(f"h>{t}:1" for t in behind)])
    model = Model.parse(text, terminals=" ".join(["a", "b", *behind]), k=1)
    assert gains_of(model, effort=1)[-2:] == [{"a": 1}, {"b": 1}]


def test_a_ring_is_closed_before_a_cheaper_link_that_serves_fewer():
    model = Model.parse("r-a:1 a-b:1 b-c:1 c-r:9 r>t:4", terminals="a b c t", pay="once")
    assert gains_of(model, effort=1)[3:] == [{"a": 2, "b": 2, "c": 2}, {"t": 1}]


def test_what_only_a_delay_limit_needs_comes_last():
    delay = {"e0": 1, "e1": 1, "e2": 9, "e3": 1}
    model = Model.parse("r>a:1 a>t:1 r>t:1 r>t:20", delay=delay, max_delay=5)
    design = solved(model)
    design = replace(design, links=[*design.links, design.links[0]._replace(id="e2", target="t")])
    steps = phases(model.problem(), design).steps
    assert ([link.id for link in steps[-1].links], steps[-1].gains) == (["e3"], [])


def test_a_weight_brings_a_terminal_forward_and_a_weight_of_nothing_waits():
    network = Model.parse("r>a:1 r>b:2 r>c:3", terminals="a b c").network()
    people = ListedColumn("people", [0, None, 5, None], "node", network.nodes)
    network = replace(network, node_columns={"people": people})
    answer = ask(solve(network, "r", k=1), network).phases(weight="people")
    assert [(*step.gains[0], step.served) for step in answer.steps] == [
        ("c", 1, 5),
        ("b", 1, 6),
        ("a", 1, 6),
    ]


def test_a_budget_cuts_the_list_near_the_best_subset():
    network = networks.fibre(24, 10)
    design = solve(network, time_limit=0)
    problem, budget = Problem.of(network, design.terms), design.cost / 2
    whole, cut = (phases(problem, design, b, effort=10**6) for b in (None, budget))
    assert cut.steps == [step for step in whole.steps if step.spent <= budget]
    assert sum(x.in_design - x.paths for x in cut.unserved) == 20 - cut.steps[-1].served
    assert cut.steps[-1].served >= most_paths(problem, design, budget) - 1


@pytest.mark.parametrize("budget", [-1, math.nan, math.inf, "9"])
def test_a_budget_must_be_an_amount(budget):
    with pytest.raises(InputError, match="the budget must be a number from 0"):
        gains_of(Model.parse("r>t:1"), budget=budget)
