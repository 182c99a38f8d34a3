"""The most paths that a budget buys, against enumeration and NetworkX."""

import itertools
import warnings
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import kdst_stream
from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.model.budget import silent
from kdst_stream.service.improvement_loop import Policy, solve_once
from tests.oracle import Model
from tests.strategies import models_with_terms, models_with_trees


def within(model, budget, seconds=60):
    problem = model.problem()
    problem = replace(problem, terms=replace(problem.terms, budget=budget))
    design = solve_once(problem, Policy(time_limit=seconds), silent)[0]
    assert faults(problem, design) == []
    return design


def value(model, arcs):
    """Of the paths that one group takes, one counts."""
    total = 0
    for terminal, wanted in model.wanted().items():
        paths = min(wanted, model.paths(arcs, terminal))
        for lost in model.members().values() if paths > 1 else ():
            left = [arc for arc in arcs if arc[:3] not in lost]
            paths = min(paths, model.paths(left, terminal) + 1)
        total += paths
    return total


@settings(max_examples=40)
@given(models_with_terms(most_links=7, standing=True), st.integers(0, 20))
def test_it_has_the_most_value_and_then_the_least_cost(model, budget):
    model.max_delay, model.delay, model.states = None, None, {}
    model.protected = model.protected if model.disjoint == "link" else None
    arcs = model.arcs()
    assume(len(arcs) <= 9 and model.wanted())
    subsets = (x for n in range(len(arcs) + 1) for x in itertools.combinations(arcs, n))
    price = {frozenset(x): model.price(x) for x in subsets}
    design = within(model, budget)

    def most_below(limit):
        paid = {x for x in price if price[x] <= limit}
        fullest = (x for x in paid if not any(x | {arc} in paid for arc in set(arcs) - x))
        return max((value(model, list(x)) for x in fullest), default=-1)

    assert design.cost <= budget
    assert design.value == value(model, [link[:4] for link in design.links])
    assert (design.value, design.value_bound) == (most_below(budget),) * 2
    assert most_below(design.cost - 1e-6) < design.value
    assert design.status == "optimal"


@settings(max_examples=25)
@given(models_with_trees(standing=True) | models_with_terms(standing=True), st.integers(0, 30))
def test_under_any_terms_it_keeps_the_budget_and_tells_the_truth(model, budget):
    assume(model.wanted())
    design = within(model, budget, seconds=0)
    assert design.cost <= budget
    assert design.value <= design.value_bound
    arcs, short = (
        [link[:4] for link in design.links],
        {x.terminal: x.paths for x in design.degraded},
    )
    for terminal, wanted in model.wanted().items():
        assert short.get(terminal, wanted) == min(wanted, model.paths(arcs, terminal))


def test_a_budget_that_can_keep_the_delay_limit_does():
    model = Model.parse("r>a:1 a>b:1 b>t:1 r>t:5 r>u:20", "t u", k=1, max_delay=1)
    design = within(model, 6, seconds=1)
    assert (design.cost, design.value, design.late) == (5, 1, [])


def test_weights_choose_whom_to_serve():
    star = nx.DiGraph([("r", "a", {"cost": 2}), ("r", "b", {"cost": 2}), ("r", "c", {"cost": 4})])
    star.nodes["c"]["homes"] = 2.5
    with warnings.catch_warnings(action="ignore"):
        plain = kdst_stream.solve(star, "r", k=1, budget=4)
    weighted = kdst_stream.solve(star, "r", k=1, budget=4, weight="homes")
    assert ({x.target for x in plain.links}, plain.value) == ({"a", "b"}, 2)
    assert ({x.target for x in weighted.links}, weighted.value) == ({"c"}, 2.5)
    assert weighted.to_dict()["value_bound"] == 2.5


def test_on_a_large_mesh_the_value_is_what_networkx_counts():
    network = networks.streets(12_000, 400, 1)
    design = kdst_stream.solve(network, "r", terminals="t*", budget=20_000, time_limit=0.5)
    bought = nx.Graph(link.key[1:] for link in design.links)
    [ring] = [part for part in nx.k_edge_components(bought, 2) if "r" in part]
    paths = sum(
        1 + (node in ring) for node in nx.node_connected_component(bought, "r") if node[0] == "t"
    )
    assert 0 < design.value == paths <= design.value_bound
    assert design.cost <= 20_000


def test_a_budget_is_not_kept_through_edits():
    with pytest.raises(kdst_stream.InputError, match="budget=''"):
        kdst_stream.Engine(Model.parse("r>t:1").network(), "r", budget=5)
