"""The planner's commands on Neo4j, with properties that a design's terms do not name."""

import pytest

from kdst_stream import StoredDesign
from tests.cli.support import run
from tests.cli.test_plans import LINKS, TERMS, sheets


@pytest.mark.parametrize("trees", [[], ["--trees"]])
def test_they_read_the_properties_that_they_name(graph, tmp_path, trees):
    (path := tmp_path / "net.csv").write_text("id,from,to,cost\na,r,t,1\nb,r,t,2\nc,r,u,9\n")
    assert run("import", path).code == 0
    graph.run("MATCH ()-[link]->() SET link.avail = 0.999999, link.built = (link.id = 'a')")
    graph.run("MATCH (node {id: 'u'}) SET node.homes = 40, node.avail = '50%'")
    assert run("solve", "--root", "r", "--existing", "built", "--time-limit", 0, *trees).code == 0
    questions = StoredDesign().questions()
    phases = run("phases", "--weight", "homes", "--json").json
    assert [step["links"][0]["id"] for step in phases["steps"]] == ["c", "b"]
    assert phases == questions.phases(weight="homes").to_dict()
    found = run("availability", "--availability", "avail", "--json").json
    highs = [entry["high"] for entry in found["terminals"]]
    assert highs == pytest.approx([0.5000005, 1e-12], rel=1e-12, abs=0)
    assert found == questions.availability(availability="avail").to_dict()
    assert run("availability", "--length", "cost").code == 0
    assert "no link or node has the property 'km'" in run("availability", "--length", "km").err


def test_the_planner_s_year_on_the_graph(graph, tmp_path):
    (path := tmp_path / "ring.csv").write_text(LINKS)
    assert run("import", path, "--undirected").code == 0
    today = run("audit", *TERMS, "--json").json
    assert today == run("audit", path, *TERMS, "--json").json
    assert run("status").code == 2  # it has stored nothing

    graph.run("MATCH (node {id: 'c'}) SET node.homes = 10")
    small = run("solve", *TERMS, "--budget", 4, "--weight", "homes", "--json").json
    assert (small["cost"], small["value"], small["status"]) == (4, 25, "optimal")
    assert (StoredDesign().read().value_bound, run("verify").code) == (25, 0)
    after = {x["terminal"]: x["after"]["paths"] for x in run("audit", "--json").json["terminals"]}
    assert after == {"a": 2, "b": 2, "c": 2, "d": 1, "e": 0}
    refusal = run("watch")
    assert (refusal.code, "--budget=" in refusal.err) == (2, True)

    assert run("export", "-o", tmp_path / "small.json").code == 0
    kept = "--keep", tmp_path / "small.json", "--change-cost", 99, "--budget="
    whole = run("solve", *TERMS, *kept, "--design", "whole", "--json").json
    assert (whole["cost"], whole["dropped"]) == (26, [])
    plans = run("compare", "default", "whole", "--json").json["plans"]
    assert [(x["new_km"], x["protected"]) for x in plans] == [(40, 3), (260, 4)]
    assert run("export", "--design", "whole", "-o", tmp_path / "plan.xlsx").code == 0
    assert sheets(tmp_path / "plan.xlsx")["Totals"][-1][2:4] == (260, 26)
