"""`phases` and `availability`, and what the other questions print of the newer terms."""

import pytest

from tests.cli.support import run

LINKS = """id,source,target,cost,km,avail,built,safe,duct,ms
a,r,h,50,100,99.9%,yes,,west,1
b,r,h,30,200,0.999,,,east,4
c,r,h,90,300,0.99,,,east,2
drop,h,t,2,,,,yes,east,1
"""
TERMS = ["--root", "r", "--existing", "built", "--protected", "safe", "--time-limit", "0"]


@pytest.fixture
def network(tmp_path):
    (links := tmp_path / "net.csv").write_text(LINKS)
    (nodes := tmp_path / "nodes.csv").write_text("id,homes,avail,rent\nt,40,,\nh,,99.99%,7\n")
    return [links, "--nodes", nodes, *TERMS]


def test_phases_leave_out_what_is_built_and_a_budget_says_who_is_short(network, tmp_path):
    asked = ["phases", *network, "--site-cost", "rent", "--weight", "homes"]
    steps = run(*asked, "--json").json["steps"]
    assert [([x["id"] for x in s["links"]], s["sites"], s["cost"], s["gains"]) for s in steps] == [
        (["drop"], [{"id": "h", "cost": 7}], 9, [{"terminal": "t", "paths": 1}]),
        (["b"], [], 30, [{"terminal": "t", "paths": 2}]),
    ]
    assert "from 0 to 40, of the design's 40." in run(*asked, "--budget", "38").out
    assert run("export", *asked[1:], "-o", tmp_path / "whole.json").code == 0
    shown = run(*asked, "--from-design", tmp_path / "whole.json", "--budget", "38").out
    assert "site h, drop" in shown
    assert "The weighted paths go from 0 to 40, of the design's 80." in shown
    assert "leaves 1 terminal short, 0 with no path" in shown


def test_availability_counts_nodes_with_a_figure_and_says_what_it_assumes(network):
    answer = run("availability", *network, "--availability", "avail", "--json").json
    [found], down = answer["terminals"], 1e-4 + (1 - 1e-4) * 1e-6
    assert (found["low"], found["high"]) == pytest.approx((down, down), rel=1e-12)
    assert [x["id"] for x in answer["nodes"] + answer["links"]] == ["h", "a", "b"]
    result = run("availability", *network, "--risk-groups", "duct", "--only", "t")
    assert "by 'km', are cut 3 times a year" in result.out
    assert "No repair by the watcher is counted" in result.out
    assert "see --group-availability" in result.err


def test_a_bad_figure_is_refused_with_its_line(network):
    network[0].write_text(LINKS.replace("0.99,", "99,"))
    result = run("availability", *network, "--availability", "avail")
    assert (result.code, "line 4: avail must be a share" in result.err) == (2, True)


def test_text_tells_built_from_new_and_names_what_is_avoided_or_drained(network):
    rows = [
        line.split() for line in run("paths", "t", *network, "--risk-groups=").out.splitlines()[4:]
    ]
    assert {row[1]: row[6:] for row in rows} == {
        "a": ["built"],
        "b": ["new"],
        "drop": ["new,", "protected"],
    }
    shown = run("explain", "t", *network, "--avoid", "km=200", "--avoid", "km=300").out
    assert "It would have 2 paths with the avoided link " in shown
    shown = run("what-if", *network, "--drain-link", "b", "--drain-link", "c").out
    assert "The design would still use, though drained: b" in shown
    assert "It also uses the built link a." in run("what-if", *network, *_swap(network)).out


def _swap(network):
    """Flags for a design that avoids the built link, and edits that then allow it."""
    (edits := network[0].with_name("edits.jsonl")).write_text(
        '{"op": "set_link_property", "id": "a", "name": "duct", "value": "north"}'
    )
    return ["--avoid", "duct=west", "--edits", edits, "--fail-link", "c"]


def test_a_saved_design_is_asked_about_with_its_own_trees(network, tmp_path):
    run("export", *network, "--trees", "--delay", "ms", "-o", saved := tmp_path / "design.json")
    asked = [network[0], "--from-design", saved]
    result = run("paths", "t", *asked, "--trees")
    assert "A receiver must buffer the difference of 3." in result.out
    assert "design" not in result.err.replace(str(tmp_path), "")
    assert "The network has a safe pair" in run("explain", "t", *asked).out
    [[move]] = run("what-if", *asked, "--fail-link", "b", "--json").json["steps"]
    assert (move["node"], move["link"], move["from"]) == ("h", "c", "r")
    result = run("explain", "t", *asked, "--max-delay", "3")
    assert "One path has a delay of 5, over the limit of 3." in result.out
