"""Prices and failures, against enumeration."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.improvement import Snapshot
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.state import State
from kdst_stream.model.budget import Budget
from kdst_stream.model.design import Exposed, Late, Site
from kdst_stream.model.edits import RemoveLink, parse_edit
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver import limits
from kdst_stream.solver.local.prune import pruned
from tests.oracle import Model
from tests.strategies import models_with_terms


def solved(model, method="auto", seconds=0.0):
    live = LiveDesign(model.problem(), method)
    live.start(seconds)
    return live.design()


@given(models_with_terms(12))
def test_a_first_design_is_sound_and_minimal(model):
    design = solved(model)
    model.assert_sound(design)
    model.assert_minimal(design)
    assert faults(model.problem(), design) == []


@pytest.mark.parametrize("failures", [False, True])
def test_exact_proves_the_optimum(failures):
    @given(models_with_terms(10, failures=failures))
    def check(model):
        design = solved(model, "exact", 60)
        model.assert_sound(design)
        assert design.status == "optimal"
        assert design.cost == pytest.approx(model.optimum(), rel=1e-9)

    check()


@given(models_with_terms(9, standing=True))
def test_no_bound_passes_the_optimum_with_links_that_are_built_protected_or_avoided(model):
    design = solved(model := replace(model, states={}), "exact", 60)
    model.assert_sound(design)
    assert design.lower_bound <= (optimum := model.optimum()) * (1 + 1e-9)
    if not (model.rent and model.disjoint == "node"):  # where a drop's copies pass a rent by
        assert (design.status, design.cost) == ("optimal", pytest.approx(optimum, rel=1e-9))


def started(model):
    live = LiveDesign(model.problem())
    live.start(5)
    return live


def edited(live, **edit):
    return live.apply([parse_edit(edit)])


def test_a_ring_is_paid_for_once_and_each_link_shows_its_price_once():
    design = solved(Model.parse("r-a:1 a-b:5 b-r:1 r-a:4 r-b:4", "a b", pay="once"), seconds=5)
    assert (design.cost, design.status) == (7, "optimal")
    assert sorted(link.cost for link in design.links if link.id == "e1") == [0, 5]


def test_the_other_direction_and_an_open_site_are_free_to_a_repair():
    live = started(Model.parse("r-a:1 a-b:100 r>b:500 r>a:550", "a b", k=1, pay="once"))
    assert edited(live, op="remove_link", id="e0").cost == 600
    live = started(
        Model.parse("r>a:1 r>b:1 a>s:1 r>t:1 a>t:9 b>t:1", "s t", k=1, rent={"a": 50, "b": 20})
    )
    assert [link.id for link in edited(live, op="remove_link", id="e3").added] == ["e4"]


def test_a_site_closes_with_its_last_link():
    live = started(Model.parse("r>a:1 a>t:1 r>t:90", k=1, rent={"r": 3, "a": 5}))
    update = edited(live, op="remove_link", id="e1")
    assert (update.sites_removed, live.design().sites) == ([Site("a", 5)], [Site("r", 3)])


def test_a_design_lives_while_one_root_is_left_and_takes_a_root_back():
    model = Model.parse("r>t:1 r>t:2 q>t:7", disjoint="node", other_roots=("q",))
    live = started(model)
    assert live.cost == 8
    assert edited(live, op="remove_node", id="q").cost == 3
    with pytest.raises(EditError, match="'r' is the last root"):
        edited(live, op="remove_node", id="r")
    update = edited(live, op="add_link", id="back", source="q", target="t", cost=7)
    assert ([link.id for link in update.added], live.design().roots) == (["back"], ["r", "q"])


def test_a_shared_duct_is_avoided_or_else_reported():
    live = started(Model.parse("r>t:1 r>t:2 r>t:9", groups={"e0": ["d"], "e1": ["d"]}))
    assert (live.cost, live.design().exposed) == (10, [])
    update = edited(live, op="set_risk_groups", id="e2", risk_groups=["d"])
    assert update.exposed == [Exposed("t", "d", 0)]


def test_a_delay_limit_outlasts_a_failure_or_the_terminal_is_late():
    delay = {"e0": 1, "e1": 9, "e2": 2}
    live = started(Model.parse("r>t:1 r>t:2 r>t:9", delay=delay, max_delay=3))
    assert (live.cost, live.design().late) == (10, [])
    assert edited(live, op="set_delay", id="e2", delay=20).late == [Late("t", 9)]
    with pytest.raises(EditError, match="'new' needs a delay"):
        edited(live, op="add_link", id="new", source="r", target="t", cost=1)


@pytest.mark.parametrize(("change_cost", "cost"), [(0, 1), (4, 1), (5, 10)])
def test_an_improvement_must_save_the_cost_of_each_change(change_cost, cost):
    live = started(Model.parse("r>t:10", k=1))
    edited(live, op="add_link", id="new", source="r", target="t", cost=1)
    live.adopt(live.improvement(change_cost=change_cost).run(Budget(5)), 0.0)
    assert (live.cost, live.lower_bound) == (cost, 1)


@pytest.mark.parametrize("method", ["paper", "rounding"])
def test_the_methods_with_a_guarantee_take_several_roots_and_no_other_term(method):
    model = Model.parse("r>t:5 r>t:2 q>t:1", other_roots=("q",))
    assert solved(model, method).cost == 3
    with pytest.raises(InputError, match=r"does not take pay='once'.*method='auto'"):
        solved(replace(model, pay="once"), method)


def test_a_network_too_large_for_a_delay_limit_is_refused():
    problem = Problem.of(networks.access(10, limits.MOST_NODES), Terms(max_delay=5))
    with pytest.raises(InputError, match="max_delay= takes up to 50,000 nodes"):
        LiveDesign(problem)


@pytest.mark.parametrize(
    "change",
    [
        {"sites": []},
        {"exposed": []},
        {"late": [Late("t", 4)]},
    ],
)
def test_verify_finds_what_is_wrong_under_the_terms(change):
    model = Model.parse("r>s:1 r>s:1 r>t:1 r>t:1 r>t:9", "s t", rent={"r": 2}, max_delay=0.5)
    model.groups = {"e0": ["f"], "e1": ["f"], "e2": ["g"], "e3": ["g"]}
    design = solved(model)
    assert faults(model.problem(), design) == []
    assert len(faults(model.problem(), replace(design, **change))) == 1


@pytest.mark.parametrize(
    "terms",
    [{"groups": {"e0": "g", "e1": "g"}}, {"delay": {"e0": 1, "e1": 5, "e2": 1}, "max_delay": 2}],
)
def test_verify_rejects_a_design_that_a_failure_hurts_needlessly(terms):
    model = Model.parse("r>t:1 r>t:1 r>t:9")
    found = faults(replace(model, **terms).problem(), solved(model))
    assert "1 terminals fare worse after some failure than the network allows, such as 't'" in found


@pytest.mark.parametrize("rent", [None, {"q": 50}])
def test_no_link_is_kept_for_want_of_a_gate_that_costs_nothing_more(rent):
    model = Model.parse("q>t:1 q>b:1 r>b:1 b>t:1", other_roots=("q",), rent=rent)
    state = State(model.problem())
    state.resume(Link(id, *link[:3], 1) for id, link in model.links.items())
    state.layers.paths[:] = state.layers.wanted
    instance = (snapshot := Snapshot(state)).instance()
    is_link = snapshot.is_link[snapshot.listed]
    one_gate_each = np.isin(np.arange(len(is_link)), np.unique(instance.head, return_index=True)[1])
    design = pruned(
        replace(instance, cost=instance.cost + (np.arange(len(is_link)) == 2)),
        is_link | one_gate_each,
    )
    assert design[is_link].tolist() == [True, True, False, True]


@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_run_of_losses_leaves_no_group_unplayed_that_it_has_made_harmful(seed, k, disjoint):
    rng, grid = random.Random(seed), nx.grid_2d_graph(6, 6)
    grid.add_edges_from(((x, y), (x + 1, y + 1)) for x in range(5) for y in range(5))
    name = {node: "r" if node == (2, 2) else f"n{node[0]}{node[1]}" for node in grid}
    links = {
        f"e{i}": (name[a], name[b], rng.randint(1, 9), True) for i, (a, b) in enumerate(grid.edges)
    }
    groups = {link: [f"g{rng.randrange(25)}"] for link in links}
    wants = {
        node: rng.choice([None, None, 2]) for node in rng.sample(sorted(name.values())[:-1], 8)
    }
    model = Model(links, wants, k, disjoint, groups=groups)
    (live := LiveDesign(model.problem())).start()
    for _ in range(20):
        used = sorted({link.id for link in live.design().links})
        edits = [
            RemoveLink(id=id) for id in rng.sample(used, min(len(used), rng.choice([1, 1, 2])))
        ]
        live.apply(edits)
        for edit in edits:
            model.edit(edit.model_dump())
        assert faults(model.problem(), live.design()) == []
    model.assert_sound(live.design())
