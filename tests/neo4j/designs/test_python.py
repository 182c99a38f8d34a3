"""Solving, reading and watching a design in Neo4j from Python."""

import subprocess
import sys
from contextlib import closing

import pytest

from kdst_stream.api.neo4j import StoredDesign
from kdst_stream.model.errors import InputError, KdstError
from tests.cli.support import run

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"


def test_a_design_is_solved_read_watched_and_dropped(graph):
    graph.load()
    stored = StoredDesign("news")
    solved = stored.solve("r", terminals=["t"], time_limit=0)
    assert (solved.cost, set(stored.read().links)) == (4, set(solved.links))
    assert stored.questions().risks().links
    with closing(stored.watch(improve=False)) as updates:
        assert (next(updates).reason, graph.header("news")["terminals"]) == ("start", ["t"])
        graph.run(CUT)
        repair = next(updates)
        assert (repair.design, repair.cost, stored.read().cost) == ("news", 13, 13)
        with pytest.raises(KdstError, match="held by"):
            stored.drop()
    assert [stored.drop(), stored.drop()] == [True, False]


def test_a_login_and_settings_can_be_given(graph, server, monkeypatch):
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.km = 10 * l.cost")
    for name in "NEO4J_URI", "NEO4J_PASSWORD":
        monkeypatch.delenv(name)
    login = {"uri": server.uri, "password": server.password}
    stored = StoredDesign(**login, settings={"properties": {"cost": "km"}})
    assert stored.solve("r", time_limit=0).cost == StoredDesign(**login).read().cost == 80
    assert server.password not in repr(stored)
    graph.run(CUT)
    with (
        pytest.warns(UserWarning, match="has lost 1 link"),
        pytest.warns(UserWarning, match="the topology has changed") as warned,
    ):
        assert stored.read().lower_bound is None
    assert len(warned) == 2


def test_each_terminal_s_own_k_is_stored(graph):
    graph.load()
    assert StoredDesign().solve("r", terminals={"t": 3, "u": 1}, time_limit=0).cost == 16
    assert run("status", "--json").json["terms"]["terminals"] == {"t": 3, "u": 1}
    assert run("verify").code == 0


@pytest.mark.parametrize("wrong", [{"kk": 2}, {"k": 0}, {"change_cost": -1}])
def test_a_wrong_argument_is_refused_before_anything_connects(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        StoredDesign().watch("r", **wrong)


def test_the_driver_loads_only_when_it_is_used():
    code = "import sys, kdst_stream.api.neo4j as n; n.StoredDesign(); print('neo4j' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
