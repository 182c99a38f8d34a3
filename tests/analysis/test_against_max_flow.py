"""Every answer, on random tiny networks, against NetworkX's maximum flow."""

import math
import random
from copy import deepcopy
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kdst_stream.analysis.explain import explain
from kdst_stream.analysis.paths import paths_of
from kdst_stream.analysis.risks import risks
from kdst_stream.analysis.what_if import what_if
from kdst_stream.engine.live import LiveDesign
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.links import Link
from tests.oracle import Model
from tests.strategies import models, models_with_terms


def solved(model):
    return LiveDesign(model.problem()).start().added


def everything(model):
    """A design with all the spare links that repairs could ever leave."""
    return [Link(*arc, 1) for arc in model.arcs()]


designs = st.sampled_from([solved, everything])


def served(model, links):
    return {t: min(k, model.paths(links, t)) for t, k in model.wanted().items()}


def assert_disjoint_paths(model, terminal, paths):
    for path in paths:
        assert (path[0].source, path[-1].target) == (model.root, terminal)
        assert all(one.target == other.source for one, other in pairwise(path))
        assert len({link.target for link in path}) == len(path)
    shared = [link.id for path in paths for link in path]
    if model.disjoint == "node":
        shared += [link.target for path in paths for link in path[:-1]]
    assert len(set(shared)) == len(shared)


@given(models(), designs)
def test_paths_are_disjoint_and_as_many_as_there_are(model, design):
    links = design(model)
    for terminal, count in served(model, links).items():
        answer = paths_of(model.problem(), links, terminal)
        assert len(answer.paths) == count
        assert_disjoint_paths(model, terminal, answer.paths)


def test_two_paths_never_cross_one_link_in_opposite_directions():
    model = Model.parse("r>a:1 a-b:1 b>t:1 r>c:1 c>d:1 d>b:1 a>e:1 e>f:1 f>t:1")
    for links in everything(model), everything(model)[::-1]:
        paths = paths_of(model.problem(), links, "t").paths
        assert sorted("".join(link.target for link in path) for path in paths) == ["aeft", "cdbt"]


@given(models(), designs)
def test_each_member_of_a_group_has_its_own_uplinks(model, design):
    model.terminals["twin"] = model.terminals.get("t")
    twins = {f"{i}'": (u, "twin", *x) for i, (u, v, *x) in model.links.items() if v == "t"}
    model = Model(
        model.links | dict(reversed(twins.items())), model.terminals, model.k, model.disjoint
    )
    links, problem, counts = design(model), model.problem(), {}
    flows = FlowGraph.of_design(problem, links)
    for group in flows.groups():
        for terminal, uplinks in zip(group.terminals, group.uplinks, strict=True):
            arcs = [[*path[:-1], last] for path, last in zip(group.paths, uplinks, strict=True)]
            paths = [[links[arc] for arc in path if not flows.is_gate(arc)] for path in arcs]
            assert_disjoint_paths(model, problem.network.nodes[terminal], paths)
            counts[problem.network.nodes[terminal]] = len(paths)
    assert counts == served(model, links)


@given(models())
def test_a_bottleneck_is_a_minimum_cut(model):
    for terminal, due in model.due().items():
        answer = explain(model.problem(), terminal)
        assert (answer.paths, answer.wanted) == (due, model.wanted()[terminal])
        if due == answer.wanted:
            assert not answer.links + answer.relays + answer.behind
            continue
        assert len(answer.links) + len(answer.relays) == due
        rest = [a for a in model.arcs() if a not in answer.links and a[1] not in answer.relays]
        assert model.paths(rest, terminal) == 0
        for node in answer.behind:
            assert model.paths([*model.arcs(), ("new", "r", node)], terminal) == due + 1


@given(models(), designs)
def test_risks_match_failing_each_link_and_node_in_turn(model, design):
    assert_risks(model, design(model))


@pytest.mark.parametrize("seed", range(40))
def test_so_they_do_on_chains_with_terminals_along_them_and_one_way_stretches(seed):
    chance, links, terminals = random.Random(seed), {}, {"c": None}
    for trunk in range(chance.randint(4, 8)):
        bends = [f"n{trunk}-{bend}" for bend in range(chance.randint(0, 3))]
        terminals |= {x: chance.choice([None, None, 1]) for x in bends if chance.random() < 0.5}
        stops = [chance.choice("rrabc"), *bends, chance.choice("abc")]
        links |= {f"{near}>{far}/{trunk}": (near, far, 1.0, True) for near, far in pairwise(stops)}
    model = Model(links, terminals, chance.choice([2, 2, 3]), chance.choice(["link", "node"]))
    assert_risks(model, [link for link in everything(model) if chance.random() < 0.93])


def assert_risks(model, links):
    before = served(model, links)

    def harm(rest, failed=None):
        after = served(model, rest)
        hit = [t for t in before if after[t] < before[t] and t != failed]
        return len(hit), sum(after[t] == 0 for t in hit)

    by_link = {x.id: harm([link for link in links if link.id != x.id]) for x in links}
    by_node = {n: harm([x for x in links if n not in x[1:3]], n) for n in model.nodes - {"r"}}
    answer = risks(model.problem(), links)
    for found, expected in (answer.links, by_link), (answer.relays, by_node):
        assert {risk.id: risk[-2:] for risk in found} == {k: v for k, v in expected.items() if v[0]}
        assert [risk[-2:] for risk in found] == sorted((r[-2:] for r in found), reverse=True)


@given(models() | models_with_terms(), st.data())
def test_what_if_gives_paths_and_delays_before_and_after_the_repair_and_its_price(model, data):
    edits = [{"op": "remove_link", "id": link} for link in model.links]
    edits += [{"op": "remove_node", "id": n} for n in sorted(model.nodes) if [n] != model.roots]
    edit, links, edited = data.draw(st.sampled_from(edits)), solved(model), deepcopy(model)
    edited.edit(edit)
    kept = [link for link in links if link.id in edited.links]
    after, due = served(edited, kept), edited.due()
    answer = what_if(model.problem(), links, [parse_edit(edit)])
    assert set(answer.losses) == {
        (t, paths, after.get(t, 0), due.get(t, 0))
        for t, paths in model.due().items()
        if after.get(t, 0) < paths
    }
    with_repair = edited.price([*kept, *answer.repair.added])
    still_rented = {site for site in model.sites(links) if site in edited.nodes}
    reopened = edited.sites(answer.repair.added).keys() - edited.sites(kept).keys()
    paid_already = sum(model.rent[site] for site in reopened & still_rented)
    assert answer.price == pytest.approx(with_repair - edited.price(kept) - paid_already, abs=1e-6)
    if model.max_delay is not None:
        was, now = model.times(links), edited.times(kept)
        slower = {(t, was[t], now[t]) for t in due if was[t] + 1e-6 < now[t] < math.inf}
        assert slower <= {(x.terminal, x.before, x.after) for x in answer.slowdowns}


def test_a_path_that_is_no_longer_wanted_is_no_loss():
    model = Model.parse("r>t:1 r>t:2")
    answer = what_if(model.problem(), solved(model), [parse_edit({"op": "set_k", "k": 1})])
    assert (answer.losses, answer.cost_before, answer.repair.cost) == ([], 3, 1)
