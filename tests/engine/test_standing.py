"""Built, protected, avoided, drained and down, on networks that a reader can draw."""

import pytest

from kdst_stream import Engine, Network, read_network, solve
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import EditError, InputError
from tests.oracle import Model


def started(text, terminals="t", **options):
    live = LiveDesign(Model.parse(text, terminals, **options).problem())
    live.start(5)
    return live


def edited(live, op, id, **fields):
    return live.apply([parse_edit({"op": op, "id": id, **fields})])


def ids(links):
    return sorted(link.id for link in links)


def test_a_built_link_is_free_says_so_and_gets_its_price_back():
    live = started("r>t:9 r>t:2", k=1, existing={"e0": "yes"})
    assert live.design().to_dict()["links"] == [
        {"id": "e0", "source": "r", "target": "t", "cost": 0, "round": 1, "existing": True}
    ]
    assert edited(live, "set_cost", "e0", cost=7).cost == 0
    update = edited(live, "set_link_property", "e0", name="built", value=False)
    assert (update.cost, update.changed[0].existing) == (7, False)


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_a_protected_drop_carries_both_paths_and_is_paid_once(disjoint):
    ring = "r-a:1 a-b:1 b-r:1 a-t:5"
    design = started(ring, disjoint=disjoint, protected={"e3": True}).design()
    assert (design.cost, design.degraded, design.status) == (8, [], "optimal")
    assert started(ring, disjoint=disjoint, protected={}).design().degraded == [("t", 2, 1)]


def test_a_drop_does_not_let_the_paths_to_others_share_its_street():
    live = started("r>a:1 r>a:1 a>s:1 a>t:1 a>t:1", "s t", disjoint="node", protected={"e2": True})
    assert live.design().degraded == [("t", 2, 1)]


def test_a_protected_link_does_not_fail_with_its_group():
    groups = {"e0": ["duct"], "e1": ["duct"]}
    design = started("r>t:1 r>t:1", groups=groups, protected={"e0": True}).design()
    assert (ids(design.links), design.exposed) == (["e0"], [])


def test_an_avoided_node_is_fed_but_forwards_nothing():
    live = started("r>a:1 a>t:1 r>t:9", "a t", k=1, owner={"a": "rival"})
    assert ids(live.design().links) == ["e0", "e2"]
    update = edited(live, "set_link_property", "e2", name="Owner", value=["us", "rival"])
    assert update.degraded == [("t", 1, 0)]


def test_unequal_applies_only_to_what_has_the_column():
    owners = {"owner": ["them", None, "us"]}
    network = Network.from_columns("rrr", "ttt", [1, 2, 3], link_columns=owners)
    assert solve(network, "r", k=1, avoid="owner!=us").cost == 3
    with pytest.raises(InputError, match="no link or node has 'onwer'; they have 'owner'"):
        solve(network, "r", avoid="onwer=us")
    with pytest.raises(InputError, match="takes KEY=VALUE"):
        solve(network, "r", avoid="owner")


def test_a_drained_link_is_left_if_it_can_be_and_used_only_while_it_must():
    live = started("r>t:1 r>t:2 r>t:9")
    update = edited(live, "set_link_state", "e0", state="drained")
    assert (ids(update.added), ids(update.removed)) == (["e2"], ["e0"])
    assert (update.drained_in_use, update.cause) == ((), "set_link_state e0 drained")
    update = edited(live, "set_link_state", "e1", state="down")
    assert (update.drained_in_use, update.degraded_count) == (("e0",), 0)
    live.adopt(live.improvement().run(Budget(5)))
    assert (live.cost, live.lower_bound) == (10, 9)
    assert edited(live, "set_link_state", "e1", state="up").drained_in_use == ()


@pytest.mark.parametrize(
    ("k", "terms"),
    [
        (1, {"delay": {"e0": 50, "e1": 1, "e2": 1}, "max_delay": 10}),
        (2, {"delay": {"e0": 50, "e1": 1, "e2": 1}, "max_delay": 10}),
        (2, {"groups": {"e0": ["duct"], "e1": [], "e2": ["duct"]}}),
    ],
)
@pytest.mark.parametrize("trees", [False, True])
def test_of_drained_links_those_that_keep_the_other_promises_come_first(k, terms, trees):
    states = {"e0": "drained", "e1": "drained", "e2": "up" if k > 1 else "down"}
    model = Model.parse("r>t:1 r>t:2 r>t:3", k=k, states=states, trees=trees, **terms)
    (live := LiveDesign(model.problem())).start()
    model.assert_sound(design := live.design())
    assert list(design.drained_in_use) == ["e1"]
    assert [*design.late, *design.exposed, *design.conflicts] == []
    assert faults(model.problem(), design) == []


def test_a_drained_terminal_keeps_its_feed():
    live = started("r-a:1 a-t:1 r-t:9", "a t", k=1)
    update = edited(live, "set_node_state", "a", state="drained")
    assert (ids(live.design().links), update.drained_in_use) == (["e0", "e2"], ("a",))


def test_verify_finds_a_drained_or_avoided_link_that_is_not_needed():
    design = started("r>t:1 r>t:2", k=1).design()
    for standing in {"states": {"e0": "drained"}}, {"owner": {"e0": "rival"}}:
        found = faults(Model.parse("r>t:1 r>t:2", k=1, **standing).problem(), design)
        assert "to be avoided, or are drained and not needed" in found[0]


def test_bad_states_and_values_are_refused():
    live = started("r>t:1", protected={}, groups={})
    with pytest.raises(EditError, match="'r' is the root"):
        edited(live, "set_node_state", "r", state="down")
    with pytest.raises(EditError, match="needs yes or no as its 'safe', not 'maybe'"):
        edited(live, "set_link_property", "e0", name="safe", value="maybe")
    with pytest.raises(EditError, match="has its 'ducts' set by set_risk_groups"):
        edited(live, "set_link_property", "e0", name="ducts", value="d7")


@pytest.mark.parametrize(
    "edit",
    [
        {"op": "set_link_state", "id": "b", "state": "up"},
        {"op": "add_link", "id": "b", "source": "r", "target": "t", "cost": 2},
    ],
)
def test_a_link_that_is_down_in_a_file_can_come_back(tmp_path, edit):
    (file := tmp_path / "links.csv").write_text(
        "id,source,target,cost,up\na,r,t,1,\nb,r,t,2,down\n"
    )
    with pytest.warns(UserWarning, match="down"):
        engine = Engine(read_network(file), "r")
    assert engine.apply(edit).recovered == ["t"]


def test_a_new_link_is_undirected_only_if_all_are_at_that_edit():
    engine = Engine(Network.from_columns("r", "a", [1], undirected=True), "r", 1, terminals="a")
    link = {"op": "add_link", "cost": 1}
    engine.apply({**link, "id": "one-way", "source": "r", "target": "b", "undirected": False})
    engine.apply({**link, "id": "new", "source": "t", "target": "a"})
    assert engine.apply({"op": "set_terminal", "id": "t"}).degraded == [("t", 1, 0)]
