"""What an agent gets: routes that add up to the trees, and steps in a safe order."""

import random

import networkx as nx
import pytest

from kdst_stream import EditError, Engine, read_network
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.steps import RouteTable
from kdst_stream.engine.transition import _Facts, routes_of
from kdst_stream.ingest.posing import pose
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.trees import Move
from tests.cli.support import run
from tests.trees.cases import random_edit, random_model, started, ticks
from tests.trees.judge import COLOURS, follow_steps, path_in

PORTS = """id,a_end,z_end,port_a,port_z,cost
a,r,h,et-1,xe-1,1
b,h,t,xe-2,ge-1,1
c,t,r,ge-2,et-2,3
d,r,t,et-3,ge-3,9
"""


@pytest.fixture
def network(tmp_path):
    (tmp_path / "net.csv").write_text(PORTS)
    return tmp_path / "net.csv"


@pytest.mark.parametrize("seed", range(6))
def test_the_routes_of_the_steps_add_up_and_who_shares_a_link_is_told(seed):
    model, rng = random_model(seed, nodes=12, links=28, standing=False), random.Random(seed)
    (live, update), trees = started(model), {"red": {}, "blue": {}}
    follow_steps(model, trees, update.steps)
    installed = {route[:2]: route for route in live.routes()}
    for turn in range(1, 25):
        if turn % 8:
            model.edit(edit := random_edit(rng, model, live.design()))
            update = live.apply([parse_edit(edit)])
        elif not (update := live.adopt(live.improvement().run(ticks(40)), min_gain=0.0)):
            continue
        for step, routes, told in zip(update.steps, update.routes, update.unprotected, strict=True):
            follow_steps(model, trees, [step])
            installed |= {route[:2]: route for route in routes}
            for terminal in (t for t, k in model.wanted().items() if k > 1):
                red, blue = (path_in(trees[colour], terminal, model.roots) for colour in COLOURS)
                shared = {arc[0] for arc in red or ()} & {arc[0] for arc in blue or ()}
                assert not shared or terminal in told
        live_routes = {place: x for place, x in installed.items() if x.upstream or x.out}
        assert live_routes == {x[:2]: x for x in routes_of(live.problem(), live.design())}


def test_the_colours_take_turns_where_neither_can_go_first():
    """Red must leave q before blue takes it for t, and the other way round for u."""
    graph = nx.MultiDiGraph()
    for terminal in "tu":
        graph.add_edges_from(("r", terminal, {"id": terminal + x, "cost": 1}) for x in "pqs")
    problem = pose(read_network(graph), {"roots": ["r"], "trees": True})

    def moves(colour, t, u):
        return [Move("t", colour, f"t{t}", "r"), Move("u", colour, f"u{u}", "r")]

    old = moves("red", "q", "p"), moves("blue", "p", "q")
    table = RouteTable([{move.node: move for move in tree} for tree in old], None)
    new = [moves("red", "s", "q"), moves("blue", "q", "s")]
    steps = table.change(new, _Facts(problem, ["r"]), (), None)
    assert [[x.link for x in step] for step in steps.moves] == [["ts"], ["tq", "us"], ["uq"]]
    assert steps.unprotected == [[], [], []]


def test_a_route_names_the_ports_at_its_own_router(network):
    asked = network, "--root", "r", "--terminals", "t", "--trees", "--time-limit", 0
    found = run("routes", *asked, "--json").json["routes"]
    ports = sorted(
        (x["node"], x["in"] and x["in"]["port"], [y["port"] for y in x["out"]])
        for x in found
        if x["in"]
    )
    assert ports == [("h", "xe-1", ["xe-2"]), ("t", "ge-1", []), ("t", "ge-2", [])]
    at_root = run("routes", *asked, "--node", "r", "--json").json["routes"]
    assert sorted(x["out"][0]["port"] for x in at_root) == ["et-1", "et-2"]
    assert {x["node"] for x in found if x["deliver"]} == {"t"}


def test_a_drain_outlasts_a_flap_and_revives_nothing(network):
    engine = Engine(read_network(network), "r", terminals=["t"], trees=True, time_limit=0)

    def used(*edits):
        engine.apply(list(edits))
        return "".join(sorted({link.id for tree in engine.design().trees for link in tree}))

    drain = {"op": "set_link_state", "id": "c", "state": "drained"}
    down, up = (
        {"op": "set_link_working", "node": "t", "port": "GE-2", "working": x} for x in (False, True)
    )
    cut = {"op": "set_link_working", "id": "d", "working": False}
    assert used(drain) == used(down) == used(up) == "abd"
    assert used(cut) == "abc"  # only as a last resort
    assert engine.design().drained_in_use == ("c",)
    assert used(down, drain | {"state": "up"}) == used(drain) == "ab"
    assert used(up) == "abc"
    with pytest.raises(EditError, match="no link ends at the port"):
        engine.apply(up | {"port": "ge-9"})


def test_a_saving_is_taken_only_if_it_is_worth_its_moves(network):
    problem = pose(read_network(network), {"roots": ["r"], "terminals": ["t"], "trees": True})
    live = LiveDesign(problem)
    live.start()
    live.apply([parse_edit({"op": "set_cost", "id": "d", "cost": 2})])  # which saves 1, by one move
    for move_cost, cost in (1.5, 5), (0.5, 4):
        live.adopt(live.improvement().run(ticks(150)), move_cost=move_cost)
        assert live.cost == cost
