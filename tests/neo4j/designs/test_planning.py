"""`phases` and `availability` of a stored design, by properties that its terms do not name."""

import pytest

from kdst_stream import StoredDesign
from tests.cli.support import run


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
