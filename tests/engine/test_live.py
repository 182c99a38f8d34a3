"""What each kind of edit re-runs, and what becomes of the bound."""

import itertools

import pytest

from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from kdst_stream.model.design import Degraded, Design
from kdst_stream.model.edits import AddLink, RemoveLink, RemoveNode, SetCost, SetK, SetTerminal
from kdst_stream.model.errors import EditError
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from tests.oracle import Model

FAN = "r>t:1 r>t:2 r>t:4 r>t:8"  # e0 is round 1, e1 is round 2


def started(text, method="auto", **options):
    live = LiveDesign(Model.parse(text, **options).problem(), method)
    live.start(30)
    return live


def improved(live, min_gain=0.0, avoid=()):
    return live.adopt(live.improvement(avoid).run(Budget(30)), min_gain)


@pytest.mark.parametrize(
    ("edit", "rounds", "cost", "bound"),
    [
        (RemoveLink(id="e3"), [], 3, 3),
        (RemoveLink(id="e1"), [2], 5, 3),
        (RemoveLink(id="e0"), [1, 2], 6, 3),
        (SetCost(id="e0", cost=9), [], 11, 3),
        (SetCost(id="e3", cost=0), [], 3, None),
        (AddLink(id="new", source="r", target="t", cost=0), [], 3, None),
        (SetK(k=3), [3], 7, 3),
        (SetK(k=1), [], 1, None),
        (SetTerminal(id="t", k=4), [3, 4], 15, 3),
        (SetTerminal(id="t", k=0), [], 0, 0),
        (RemoveNode(id="t"), [], 0, 0),
    ],
)
@pytest.mark.parametrize("method", ["auto", "paper", "rounding"])
def test_an_edit_reruns_only_its_rounds(method, edit, rounds, cost, bound):
    update = started(FAN, method).apply([edit])
    assert (update.rounds_rerun, update.cost, update.lower_bound) == (rounds, cost, bound)


def test_losing_a_link_can_lower_the_optimum():
    live = started("r>t:1 r>t:2")
    update = live.apply([RemoveLink(id="e1")])
    assert (update.lower_bound, update.degraded) == (None, [("t", 2, 1)])
    assert improved(live).lower_bound == 1


def test_a_degraded_terminal_recovers_at_once():
    live = started("r>a:1 a>t:1 a>t:1")
    update = live.apply([AddLink(id="new", source="r", target="a", cost=5)])
    assert (update.rounds_rerun, update.recovered, update.cost) == ([2], ["t"], 8)


def test_mending_one_layer_does_not_mend_the_next():
    model = Model.parse("r>a:1 a>b:1 b>t:1 r>b:1 a>t:1 a>t:0 r>t:50")
    live = LiveDesign(model.problem())
    rounds = [1, 1, 1, 2, 2]
    live.start(stored=[Link(*arc, level) for arc, level in zip(model.arcs(), rounds, strict=False)])
    live.apply([RemoveLink(id="e2")])
    model.edit({"op": "remove_link", "id": "e2"})
    model.assert_sound(live.design())


def test_a_link_that_only_a_later_layer_uses_is_mended_there():
    model = Model.parse("r>t:1 r>a:1 a>t:1 r>a:5")
    live = LiveDesign(model.problem())
    live.start(stored=[Link(*arc, r) for arc, r in zip(model.arcs(), [1, 1, 2], strict=False)])
    update = live.apply([RemoveLink(id="e1")])
    assert (update.rounds_rerun, update.added) == ([2], [Link("e3", "r", "a", 5, 2)])


def test_sinks_that_lose_a_trunk_share_one_detour():
    sinks = [f"t{i}" for i in range(20)]
    uplinks = " ".join(f"h>{t}:1 r>{t}:5" for t in sinks)
    live = started(f"r>h:10 r>h:30 {uplinks}", terminals=" ".join(sinks), k=1)
    assert live.apply([RemoveLink(id="e0")]).added == [Link("e1", "r", "h", 30, 1)]


def test_a_repair_with_the_paper_s_method_reports_its_rounds():
    update = started(FAN, "paper").apply([RemoveLink(id="e1")])
    assert [report[:3] for report in update.rounds] == [(2, 1, pytest.approx(4))]


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        ([RemoveLink(id="e0")] * 2, "edit 2 of 2: remove_link: link 'e0' is not in the network"),
        ([RemoveNode(id="t"), SetCost(id="e0", cost=1)], "link 'e0' is not in the network"),
        ([AddLink(id="e0", source="r", target="t", cost=1)], "link 'e0' is already"),
        ([RemoveNode(id="r")], "node 'r' is the root"),
        ([SetTerminal(id="x", k=1)], "node 'x' is not in the network"),
    ],
)
def test_a_bad_batch_is_refused_with_its_cause(batch, message):
    with pytest.raises(EditError, match=message):
        started(FAN).apply(batch)


def test_the_cost_does_not_drift():
    live = started("r>t:0.1 r>t:0.2")
    live.apply([SetCost(id="e0", cost=1e30)])
    assert live.apply([SetCost(id="e0", cost=0.1)]).cost == 0.1 + 0.2


def test_a_small_gain_is_not_published_but_its_bound_is():
    live = started("r>t:1000 r>t:1001", k=1)
    live.apply([SetCost(id="e1", cost=999.5)])
    update = improved(live, min_gain=0.001)
    assert (update.added, update.cost, update.lower_bound) == ([], 1000, 999.5)
    assert live.settled
    assert improved(live).added == [Link("e1", "r", "t", 999.5, 1)]


def test_spare_links_go_whatever_the_gain():
    live = started("r>a:0.001 a>t:1000 r>t:2000", k=1)
    live.apply([RemoveLink(id="e1")])
    assert not live.settled
    assert improved(live, min_gain=0.5).removed == [Link("e0", "r", "a", 0.001, 1)]


def test_a_held_down_link_counts_for_the_bound_alone():
    live = started("r>t:5 r>t:9", k=1)
    live.apply([AddLink(id="back", source="r", target="t", cost=1), SetCost(id="e1", cost=4)])
    update = improved(live, avoid=["back"])
    assert (update.cost, update.lower_bound) == (4, 1)


def test_a_proposal_is_repaired_for_the_edits_that_it_missed():
    live = started("r>t:5 r>t:9 r>t:9", k=1)
    live.apply([SetCost(id="e1", cost=1), SetCost(id="e2", cost=2)])
    proposal = live.improvement().run(Budget(30))
    live.apply([RemoveLink(id="e1"), AddLink(id="e1", source="r", target="x", cost=0)])
    update = live.adopt(proposal)
    assert (update.cost, update.lower_bound) == (2, None)


def test_a_link_that_flapped_during_a_search_is_not_bought():
    live = started("r>t:5 r>t:9", k=1)
    live.apply([SetCost(id="e1", cost=1)])
    proposal = live.improvement().run(Budget(30))
    live.apply([RemoveLink(id="e1"), AddLink(id="e1", source="r", target="t", cost=1)])
    assert live.adopt(proposal, avoid=["e1"]) is None
    assert not live.settled


@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize("network", [networks.access(12, 80), networks.mesh(40, 12)], ids=repr)
def test_a_generated_network_stays_sound_and_takes_no_more_room(network, disjoint):
    ends = zip(network.source, network.target, network.cost, strict=True)
    links = [(network.nodes[u], network.nodes[v], cost, False) for u, v, cost in ends]
    terminals = dict.fromkeys(name for name in network.nodes if name[0] == "t")
    model = Model(dict(zip(network.link_ids, links, strict=True)), terminals, 3, disjoint)
    live = LiveDesign(model.problem())
    live.start()
    room = len(live.improvement().snapshot.round)
    for edit in itertools.islice(networks.edits(network), 400):
        live.apply([edit])
        model.edit(edit.model_dump())
    model.assert_sound(live.design())
    live.adopt(live.improvement().run(Budget(0.3)), 0.0)
    model.assert_sound(live.design())
    assert len(live.improvement().snapshot.round) == room


@pytest.mark.parametrize("method", ["auto", "rounding", "paper"])
def test_a_seed_repeats_a_run(method):
    problem = Problem.of(networks.access(12, 80))
    first, again = (LiveDesign(problem, method, seed=7).start(0).added for _ in range(2))
    assert first == again


@pytest.mark.parametrize(
    ("links", "degraded", "fault"),
    [
        ([("e0", "r", "t", 1, 1)], [], "1 terminals are short in round 2, such as 't'"),
        ([("e0", "r", "t", 1, 2), ("e1", "r", "t", 2, 2)], [], "short in round 1"),
        ([("e0", "t", "r", 1, 1)], [], "1 links are not in the network, such as 'e0'"),
        ([("e0", "r", "t", 7, 1)], [], "another cost"),
        ([("e0", "r", "t", 1, 1)] * 2, [], "stand twice"),
        ([("e0", "r", "t", 1, 3)], [], "round outside 1 to 2"),
        ([], [("t", 2, 0)], "wrongly reported"),
    ],
)
def test_verification_names_each_fault(links, degraded, fault):
    problem = Model.parse(FAN).problem()
    links, degraded = [Link(*link) for link in links], list(map(Degraded._make, degraded))
    found = faults(problem, Design(["r"], 2, "link", 0, None, links, degraded))
    assert any(fault in line for line in found)
