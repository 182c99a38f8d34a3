"""A link that is listed more than once never passes for several in silence."""

import json
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kdst_stream import read_network, solve
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.cli.support import run
from tests.files.support import advised, ends, read, solving

PORTS = "hostname,local_interface,neighbor,neighbor_port_id,capability"
TWICE = {
    "a copy": "from,to,cost\nhq,t,4\nhq,t,4.0\n",
    "other ids": "Link ID,#,from,to,owner\nx,1,hq,t,Ann\ny,2,hq,t,Ann\nz,3,hq,t,Ann\n",
    "from each end": "from,to\nhq,t\nt,hq\nt,hq\nhq,t\n",
    "one port, two remarks": f"{PORTS}\nhq,e1,t,e7,router\nhq,e1,t,e7,bridge\n",
    "json": json.dumps([{"id": n, "from": "hq", "to": "t", "data": {"a": [1]}} for n in (1, 2)]),
}
APART = {
    "costs": "from,to,cost\nhq,t,4\nhq,t,5\n",
    "owners": "from,to,owner\nhq,t,Ann\nhq,t,Bob\n",
    "ports": f"{PORTS}\nhq,e1,t,e2,r\nhq,e2,t,e1,r\nt,e2,hq,e1,r\nt,e1,hq,e2,r\n",
}


@pytest.mark.parametrize("text", TWICE.values(), ids=TWICE)
def test_a_row_and_its_copy_draw_a_warning_that_either_flag_settles(tmp_path, text):
    solve = solving(tmp_path / "net", text)
    doubted = solve("--undirected")
    assert doubted.json["degraded"] == []
    merged = solve(f"--undirected {advised(doubted.err, '--repeats')}")
    assert merged.json["degraded"] == [{"terminal": "t", "wanted": 2, "paths": 1}]
    kept = solve("--undirected --repeats keep")
    assert (kept.json["degraded"], "warning" in kept.err) == ([], False)
    assert "--repeats" not in solve("--undirected -k 1").err


def test_a_copy_with_the_same_id_is_refused_with_the_flag_that_merges_it(tmp_path):
    solve = solving(tmp_path / "net.csv", text := "id,from,to,cost\nx,hq,t,4\nx,hq,t,4\n")
    assert solve(advised(solve().err, "--repeats")).json["cost"] == 4
    other = solving(tmp_path / "net.csv", text + "x,hq,t,5\n")("--repeats merge")
    assert (other.code, "line 4: the link id 'x' is also at line 2" in other.err) == (2, True)


@pytest.mark.parametrize("text", APART.values(), ids=APART)
@pytest.mark.parametrize("flags", ["", "--repeats merge"])
def test_parallel_links_that_differ_are_two(tmp_path, text, flags):
    result = solving(tmp_path / "net.csv", text)(f"--undirected {flags}")
    assert (result.json["degraded"], "warning" in result.err) == ([], False)


@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.sampled_from("ab")] * 3, st.integers(1, 2)), min_size=1))
def test_merging_leaves_the_first_of_each_kind_of_row(tmp_path, rows):
    text = "from,to,owner,cost\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    merged = read(tmp_path / "net.csv", text, repeats="merge")
    assert ends(merged) == [(u, v, cost) for u, v, _, cost in dict.fromkeys(rows)]
    groups = read(tmp_path / "net.csv", text).reading.repeated()
    assert sorted(map(len, groups)) == sorted(n for n in Counter(rows).values() if n > 1)


@pytest.mark.parametrize("far", ["t,e7,hq,e1", "hq,e1,t,e7"], ids=["mirror", "repeat"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_worst_of_merged_rows_counts(tmp_path, far, order):
    cells = ["up,yes,us,d1,7", "drained,,acme,d2|d3,5"][::order]
    header = "from,from port,to,to port,up,safe,owner,ducts,ms"
    text = f"{header}\nhq,e1,t,e7,{cells[0]}\n{far},{cells[1]}\n"
    choices = {"undirected": True, "repeats": "merge", "group_separator": "|"}
    network = read(tmp_path / "net.csv", text, **choices)
    assert (network.link_ids, network.drained_links) == (["hq->t"], {"hq->t"})
    terms = Terms.of("hq", existing="safe", protected="safe", risk_groups="ducts")
    problem = Problem.of(network, terms)
    assert (problem.existing.tolist(), problem.protected.tolist()) == ([False], [False])
    assert sorted(*problem.groups) == ["d1", "d2", "d3"]
    for rule in "owner=acme", "owner=us", "owner!=us", "safe=yes":
        assert Problem.of(network, Terms.of("hq", avoid=rule)).avoided.links.all()
    assert network.link_columns["ms"].numbers().tolist() == [7]


def test_check_finds_repeats_without_a_design(tmp_path):
    (path := tmp_path / "net.csv").write_text(TWICE["a copy"])
    strict = ["check", path, "--root", "hq", "--strict"]
    flag = advised((found := run(*strict)).out, "--repeats").split()
    assert [found.code, run(*strict, *flag).code, run(*strict, flag[0], "keep").code] == [3, 0, 0]


def test_python_is_warned_with_its_own_keyword():
    frame = pd.DataFrame({"from": "hq", "to": "t", "cost": [4, 4]})
    with pytest.warns(UserWarning, match=r"read_network\(repeats='merge'\)"):
        solve(frame, "hq", time_limit=0)
    with pytest.warns(UserWarning, match="merged 1 repeated link"):
        network = read_network(frame, repeats="merge")
    assert solve(network, "hq", time_limit=0).degraded == [("t", 2, 1)]
