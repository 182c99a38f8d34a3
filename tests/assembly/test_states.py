"""What a file says is down or drained, and the columns that may say so unread."""

import pytest

from kdst_stream import Engine
from tests.cli.support import run
from tests.tables.support import advised, links, read, solving, warned

CIRCUITS = "id,from,to,cost,{}\na,hq,t,4,{}\nb,hq,t,5,{}\nc,hq,t,9,{}\n"


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Provisioning status", "Active", "Pending disconnect"),
        ("Maintenance", "no", "scheduled"),
        ("Circuit state", "In service", "Pending cease"),
        ("LinkStatus", "", "Under construction"),
        ("Action", "add", "remove"),
        ("oper-status", "1", "2"),
    ],
)
def test_an_unknown_state_is_refused_with_a_way_to_keep_off_one(tmp_path, name, good, bad):
    solve = solving(tmp_path / "net.csv", CIRCUITS.format(name, good, bad, good))
    doubted = solve()
    assert (doubted.code, repr(bad) in doubted.err) == (2, True)
    for flag, cost in (advised(doubted.err, "--avoid"), 13), ("--column up=", 9):
        result = solve(flag)
        assert (result.json["cost"], "warning" in result.err) == (cost, False)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Status", "Active", "Deprovisioning"),
        ("OPSTATUS", "up", "down"),
        ("available", "yes", "no"),
        ("available", "12", "0"),
        ("Working?", "Y", "N"),
        ("has_failed", "0", "1"),
        ("maintenance", "off", "active"),
        ("Fault status", "cleared", "open"),
        ("condition", "fair", "damaged"),
        ("Do not use", "", "x"),
        ("custom_fields.status", "", "offline"),
    ],
)
def test_what_a_column_calls_down_is_not_bought(tmp_path, name, good, bad):
    solve = solving(tmp_path / "net.csv", CIRCUITS.format(name, good, bad, good))
    assert [solve(flag).json["cost"] for flag in ("", "--column up=")] == [13, 9]


@pytest.mark.parametrize(
    "down",
    [{"status": {"value": "failed", "label": "Failed"}}, {"custom_fields": {"failed": True}}],
)
def test_a_state_may_be_nested(tmp_path, down):
    links = [{"from": "hq", "to": "t", "cost": cost} for cost in (4, 5, 9)]
    links[1] |= down
    assert solving(tmp_path / "net.json", links)().json["cost"] == 13


def test_avoiding_one_state_does_not_hide_another(tmp_path):
    network = read(tmp_path / "net.csv", CIRCUITS.format("Status", "Active", "Ordered", "Planned"))
    rules = "Status=Planned", ["Status=Planned", "Status=Ordered"], "Status!=Active"
    assert [len(warned(network, avoid=rule)) for rule in rules] == [1, 0, 0]


def test_states_that_are_all_up_or_are_places_draw_no_warning(tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("id,state\nhq,Ohio\nt,Texas\n")
    text = CIRCUITS.format("Status", "Active", "UP", "")
    assert warned(read(tmp_path / "net.csv", text, nodes=nodes)) == []


MIXED = "id,from,to,cost,ms,up\na,hq,t,4,1,down\nb,hq,t,5,2,Drained\nc,hq,x,9,3,\nd,hq,y,1,4,up\n"


@pytest.fixture
def mixed(tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("id,up\nx,down\ny,drained\n")
    return read(tmp_path / "net.csv", MIXED, nodes=nodes)


def test_a_network_remembers_what_is_drained_and_what_is_down(mixed):
    assert (mixed.link_ids, mixed.drained_links, mixed.drained_nodes) == (["b", "d"], {"b"}, {"y"})
    assert (mixed.down.links, mixed.down.nodes) == ({"a"}, {"x"})
    assert links(mixed.down.left_out) == [("a", "hq", "t", 4), ("c", "hq", "x", 9)]
    assert mixed.down.left_out.link_columns["ms"].numbers().tolist() == [1, 3]


def test_an_edit_brings_back_a_link_that_the_file_has_down(mixed):
    engine = Engine(mixed, "hq", 1, terminals=["t"], time_limit=0)
    assert list(engine.design().drained_in_use) == ["b"]
    assert engine.apply({"op": "set_link_state", "id": "a", "state": "up"}).cost == 4


@pytest.mark.parametrize("cells", [",", "ask,", "-1,", "1,perhaps", "3 km,"])
def test_nothing_need_be_readable_in_a_row_that_is_down(tmp_path, cells):
    text = f"from,to,cost,duplex,up\nhq,t,{cells},no\nhq,t,5,,yes\n"
    network = read(tmp_path / "net.csv", text)
    assert links(network) == [("hq->t", "hq", "t", 5)]
    assert network.down == ({"hq->t#2"}, set(), None)


def test_a_link_that_is_down_at_one_end_is_down_whole_and_comes_back_as_one(tmp_path):
    text = "from,to,cost,up\nhq,t,4,up\nt,hq,4,down\nhq,x,1,up\nx,hq,1,up\n"
    network = read(tmp_path / "net.csv", text, undirected=True)
    assert (network.link_ids, network.down.links) == (["hq->x"], {"hq->t"})
    assert network.down.left_out.link_ids == ["hq->t"]
    assert len(read(tmp_path / "net.csv", text, undirected=True, mirrors="keep").cost) == 3


def test_check_counts_states_and_terms_and_finds_their_faults(tmp_path):
    (path := tmp_path / "net.csv").write_text(MIXED)
    flags = ["--root", "hq", "--avoid", "id=d", "--existing", "ms", "--json"]
    facts = run("check", path, *flags).json
    assert facts["down"] == facts["drained"] == facts["avoided"] == {"links": 1, "nodes": 0}
    terms, reach = (finding["text"] for finding in facts["findings"])
    assert "line 3: ms must be yes or no" in terms
    assert reach.endswith("without what is avoided: 'y'")
