"""The answers where parts are built, protected, avoided or drained, or trees are fixed."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from kdst_stream import Engine, ask
from kdst_stream.analysis.explain import explain
from kdst_stream.analysis.paths import paths_of
from kdst_stream.analysis.risks import risks
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.links import Link
from tests.oracle import ALL, Model
from tests.strategies import models_with_terms, models_with_trees

few = settings(max_examples=40)


def questions(model):
    (live := LiveDesign(model.problem())).start()
    return ask(live.design(), model.problem().network)


def served(model, links):
    return {t: min(k, model.paths(links, t)) for t, k in model.wanted().items()}


def counted(risks):
    return {risk.id: (risk.terminals, risk.cut_off) for risk in risks}


@few
@given(models_with_terms(standing=True))
def test_paths_share_only_protected_links_and_risks_never_fail_those(model):
    links, safe = [Link(*arc, 1) for arc in model.arcs()], model.unfailing()
    before = served(model, links)
    for terminal, count in before.items():
        paths = paths_of(model.problem(), links, terminal).paths
        failing = [link.id for path in paths for link in path if link.id not in safe]
        assert (len(paths), len(set(failing))) == (count, len(failing))
        assert all((p[0].source in model.roots, p[-1].target) == (True, terminal) for p in paths)

    def harms(lost):
        left = {id: served(model, [x for x in links if x not in gone]) for id, gone in lost.items()}
        hit = {id: [n for t, n in left[id].items() if n < before[t]] for id in lost}
        return {id: (len(paths), paths.count(0)) for id, paths in hit.items() if paths}

    answer, relays = risks(model.problem(), links), [n for n in model.nodes if [n] != model.roots]
    groups = {g: [x for x in links if x.key in lost] for g, lost in model.members().items()}
    of_links = {id: [x for x in links if x.id == id] for id in model.links.keys() - safe}
    assert counted(answer.links) == harms(of_links)
    assert {g.lower(): harm for g, harm in counted(answer.groups).items()} == harms(groups)
    assert counted(answer.relays) == harms({n: [x for x in links if x.source == n] for n in relays})


@few
@given(models_with_terms(standing=True))
def test_explain_agrees_with_the_design_and_names_what_is_avoided_or_drained(model):
    design, lifted = questions(model).design, model.lifting(ALL)
    for terminal, due in lifted.due().items():
        answer = explain(model.problem(), terminal)
        assert answer.paths == due
        assert due == answer.wanted or len(answer.links) + len(answer.relays) == due
        assert model.unfailing().isdisjoint(link.id for link in answer.links)
        if not design.drained_in_use:
            assert bool(answer.exposed) == (terminal in [x.terminal for x in design.exposed])
            assert bool(answer.late) == (terminal in [x.terminal for x in design.late])
        short = {x.kind: x for x in answer.hindrances if x.makes == "degraded"}
        assert ("drained" in short) == (model.due()[terminal] < due)
        if model.disjoint == "link":  # otherwise what is avoided also decides which nodes may fail
            assert ("avoided" in short) == (replace(lifted, owner=None).due()[terminal] > due)


@pytest.mark.parametrize(
    ("standing", "cause"),
    [
        ({"owner": dict.fromkeys(["e0", "e1", "e4"], "rival")}, ("avoided", "degraded", 2, 1)),
        ({"states": {"e1": "drained", "e4": "drained"}}, ("drained", "exposed", 2, 2)),
    ],
)
def test_explain_names_no_more_than_the_cause(standing, cause):
    groups = {"e0": ["duct"], "e3": ["duct"]}
    model = Model.parse("r>t:1 r>t:1 r>a:1 a>t:1 r>b:1", groups=groups, **standing)
    [(kind, links, nodes, *harm)] = explain(model.problem(), "t").hindrances
    assert ((kind, *harm), nodes) == (cause, [])
    assert links == ["e1"] or (links, kind) == (["e0"], "avoided")


def test_explain_names_an_avoided_node_that_makes_a_terminal_late():
    delay = {"e0": 9, "e1": 1, "e2": 1}
    model = Model.parse("r>t:1 r>a:1 a>t:1", k=1, delay=delay, max_delay=5, owner={"a": "rival"})
    assert explain(model.problem(), "t").hindrances == [("avoided", [], ["a"], "late", 1, 1)]


def test_a_drain_moves_the_design_or_says_who_still_needs_it():
    groups = {"e0": ["duct"], "e1": ["duct"], "e3": ["duct"]}
    asked = questions(Model.parse("r>t:1 r>t:1 r>t:9"))
    moved = asked.what_if(drain_links="e0")
    assert (moved.losses, moved.price, list(moved.repair.drained_in_use)) == ([], 9, [])
    stuck = asked.what_if(drain_links=["e0", "e2"]).to_dict()
    assert stuck["drained_in_use"] == ["e0"]
    assert stuck["on_drained"] == [{"terminal": "t", "paths": 2, "without": 1}]
    model = Model.parse("r>a:1 r>a:1 r>a:5 a>t:1", groups=groups, protected={"e3": True})
    asked = questions(model)
    assert asked.what_if(drain_nodes="a").on_drained == [("t", 2, 0)]
    assert asked.what_if(drain_groups="duct").on_drained == [("t", 2, 1)]
    assert asked.what_if(fail_groups="duct").losses == [("t", 2, 1, 1)]
    assert asked.what_if(fail_links="e3").losses == [("t", 2, 0, 0)]


def test_what_if_adds_a_link_in_the_direction_that_the_engine_does():
    engine = Engine(Model.parse("r-a:1").network(), "r", terminals="a", k=1, time_limit=0)
    engine.apply(
        {"op": "add_link", "id": "d", "source": "r", "target": "b", "cost": 1, "undirected": False}
    )
    edits = [
        {"op": "add_link", "id": "new", "source": "t", "target": "a", "cost": 1},
        {"op": "set_terminal", "id": "t"},
    ]
    foreseen, done = engine.questions().what_if(edits).repair, engine.apply(edits)
    assert (foreseen.added, foreseen.degraded) == (done.added, done.degraded) == ([], [("t", 1, 0)])


def test_an_engine_is_asked_about_columns_that_it_does_not_solve_by():
    network = Model.parse("r>t:1 r>t:1", delay={"e0": 0.9, "e1": 0.8}).network()
    asked = Engine(network, "r", time_limit=0).questions()
    assert asked.availability(availability="ms").terminals[0].high == pytest.approx(0.02)


@few
@given(models_with_trees(standing=True))
def test_a_design_with_trees_is_asked_about_with_those_trees(model):
    asked = questions(model)
    design, cut_off = asked.design, {}
    for terminal in model.wanted():
        answer, why = asked.paths(terminal), asked.explain(terminal)
        assert list(answer.colours) == (["red", "blue"] if why.paths else [])
        assert all(set(p) <= set(tree) for p, tree in zip(answer.paths, design.trees, strict=False))
        assert why.conflict == next((x for x in design.conflicts if x.terminal == terminal), None)
        assert why.safe_pair or why.conflict or not why.paths
        assert set(why.conflict.shared if why.conflict else ()) <= set(answer.shared)
        for id in (id for kind, id in answer.shared if kind == "link"):
            cut_off.setdefault(id, set()).add(terminal)
    found = {risk.id: risk.cut_off for risk in asked.risks().links if risk.cut_off}
    assert found == {id: len(terminals) for id, terminals in cut_off.items()}
    for link in design.links[:1]:
        losses = asked.what_if(fail_links=[link.id]).losses
        assert {x.terminal for x in losses if not x.after} >= cut_off.get(link.id, set())
    assert not asked.what_if({"op": "add_node", "id": "new"}).repair.steps
