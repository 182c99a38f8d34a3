"""A link that is listed more than once never passes for several in silence."""

import json

import pytest

from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.cli.support import run
from tests.tables.support import advised, read, solving

PORTS = "hostname,local_interface,neighbor,neighbor_port_id,capability"
ONE = {
    "a copy": "from,to,cost\nhq,t,4\nhq,t,4.0\n",
    "a copy with its name": "name,from,to\nx,hq,t\nx,hq,t\n",
    "one circuit": "CID,from,to,note\nx,hq,t,old\nx,hq,t,new\n",
    "from each end": "from,to\nhq,t\nt,hq\nt,hq\nhq,t\n",
    "with its cities turned": "from,to,from city,to city\nhq,t,A,B\nt,hq,B,A\nhq,u,A,C\n",
    "one port, two remarks": f"{PORTS}\nhq,e1,t,e7,router\nhq,e1,t,e7,bridge\n",
}
TWINS = {
    "other ids": "Link ID,#,from,to,owner\nx,1,hq,t,Ann\ny,2,hq,t,Ann\nz,3,hq,t,Ann\n",
    "other references": "Circuit ref,from,to\nx,hq,t\ny,hq,t\n",
    "seen twice": "from,to,last_seen\nhq,t,10:00\nhq,t,10:05\n",
    "json": json.dumps([{"id": n, "from": "hq", "to": "t", "data": {"a": [1]}} for n in (1, 2)]),
}
ONE_PATH = {"terminal": "t", "wanted": 2, "paths": 1}
APART = {
    "costs": "from,to,cost\nhq,t,4\nhq,t,5\n",
    "owners": "from,to,owner\nhq,t,Ann\nhq,t,Bob\n",
    "ports": f"{PORTS}\nhq,e1,t,e2,r\nhq,e2,t,e1,r\nt,e2,hq,e1,r\nt,e1,hq,e2,r\n",
}


@pytest.mark.parametrize("text", ONE.values(), ids=ONE)
def test_a_row_and_its_copy_are_one_link_unless_both_are_kept(tmp_path, text):
    solve = solving(tmp_path / "net", text)
    assert ONE_PATH in solve("--undirected").json["degraded"]
    assert ONE_PATH not in solve("--undirected --repeats keep --mirrors keep").json["degraded"]


@pytest.mark.parametrize("text", TWINS.values(), ids=TWINS)
def test_rows_that_differ_only_in_their_ids_are_refused_until_a_flag_settles_it(tmp_path, text):
    solve = solving(tmp_path / "net", text)
    refused = solve("--undirected")
    assert refused.code == 2
    merged = solve(f"--undirected {advised(refused.err, '--repeats')}")
    assert merged.json["degraded"] == [ONE_PATH]
    kept = solve("--undirected --repeats keep")
    assert (kept.json["degraded"], "warning" in kept.err) == ([], False)
    assert solve("--undirected -k 1").code == 0


def test_one_id_between_other_nodes_is_refused(tmp_path):
    result = solving(tmp_path / "net.csv", "id,from,to,cost\nx,hq,t,4\nx,hq,t,4\nx,hq,u,5\n")()
    assert (result.code, "line 4: the link id 'x' is also at line 2" in result.err) == (2, True)


@pytest.mark.parametrize("text", APART.values(), ids=APART)
@pytest.mark.parametrize("flags", ["", "--repeats merge"])
def test_parallel_links_that_differ_are_two(tmp_path, text, flags):
    result = solving(tmp_path / "net.csv", text)(f"--undirected {flags}")
    assert (result.json["degraded"], "warning" in result.err) == ([], False)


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
    (path := tmp_path / "net.csv").write_text(TWINS["other references"])
    strict = ["check", path, "--root", "hq", "--strict"]
    flag = advised((found := run(*strict)).out, "--repeats").split()
    assert [found.code, run(*strict, *flag).code, run(*strict, flag[0], "keep").code] == [3, 0, 0]
