"""`import --replace` writes the difference, and `import` stores what the terms name."""

import pytest

from kdst_stream.adapters.neo4j.changing import importer
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Network
from tests.cli.support import EXAMPLES, run

CAMPUS = EXAMPLES / "campus.csv"
LINKS = """id,source,target,cost,ms,ducts
e0,r,a,1,2,x;y
e1,s,b,1,0.5,
e2,a,t,1,2,y
e3,b,t,1,2,z
"""


def everything(graph):
    return set(
        graph.run(
            """MATCH (a:Node)-[l]->(b)
            RETURN elementId(a), elementId(l), elementId(b), type(l), a.id, b.id, l.cost"""
        )
    )


def importing(graph):
    return graph.run("MATCH (j:KdstJournal) RETURN j.importing")[0][0]


def test_a_reload_of_the_same_network_keeps_a_design_that_nobody_watches(graph):
    run("import", CAMPUS, "--root", "core")
    run("solve", "--time-limit", 0)
    before = everything(graph)
    assert run("import", CAMPUS, "--root", "core", "--replace").code == 0
    assert (everything(graph), importing(graph)) == (before, None)
    assert run("status", "--json").json["current"]
    assert run("verify").code == 0


def test_a_watcher_publishes_nothing_until_an_import_has_ended(graph, client, watcher, monkeypatch):
    def kite(cost):
        ids = [f"e{link}" for link in range(6)]
        return Network.from_columns("rrabab", "abttuu", [cost] * 6, ids=ids, terminals="tu")

    def stepping(name, /, **parameters):
        if name in ("import/delete_links", "import/links"):
            assert len(watching.idle().updates) == 1
            current.append(run("status", "--json").json["current"])
        return send(name, **parameters)

    line, current = client(), []
    importer.import_network(line, kite(1))
    watching, send = watcher().started(), line.run
    monkeypatch.setattr(importer, "BATCH", 2)
    monkeypatch.setattr(line, "run", stepping)
    importer.import_network(line, kite(3), replace=True)
    assert current == [False] * 6
    assert (watching.next().cost, len(watching.idle().updates)) == (18, 2)
    assert run("verify").code == 0


def test_replacing_gives_what_a_first_import_gives(graph, tmp_path):
    (file := tmp_path / "links.csv").write_text(LINKS)
    run("import", file, "--root", "r")
    fresh = graph.topology()
    graph.run("MATCH (n) DETACH DELETE n")
    graph.load("r>a:1 r>b:1 a>t:9 b>t:1 a>u:2")
    graph.run("MATCH (a {id: 'a'}) SET a.up = false CREATE (:Node), (:Node {id: 'b'})<-[:X]-(a)")
    graph.run("MATCH (b {id: 'b'})-[l {id: 'e3'}]->(t) CREATE (b)-[:LINK {id: 'e3', cost: 1}]->(t)")
    graph.run("MATCH (t {id: 't'}) CREATE (t)<-[:OWNS]-(:Company)")
    assert run("import", file, "--root", "r", "--replace").code == 0
    assert graph.topology() == fresh
    assert graph.run("MATCH (:Company)-[:OWNS]->(n) RETURN n.id") == [("t",)]


def test_no_transaction_deletes_more_than_a_batch_at_a_hub(graph, client, monkeypatch):
    leaves = [f"t{n}" for n in range(25)]
    line, left = client(), []
    importer.import_network(line, Network.from_columns(["hub"] * 25, leaves, [1] * 25))
    graph.run("MATCH (a)-[:LINK]->(b) CREATE (a)-[:KDST_EDGE]->(b)")
    monkeypatch.setattr(importer, "BATCH", 10)

    def counting(name, /, run=line.run, **parameters):
        left.append(graph.run("MATCH ()-[l]->() RETURN count(l)")[0][0])
        return run(name, **parameters)

    monkeypatch.setattr(line, "run", counting)
    importer.import_network(line, Network.from_columns([], [], [], nodes=leaves), replace=True)
    assert sorted(set(left)) == [0, 10, 20, 30, 40, 50]


def test_an_import_that_dies_stays_marked_until_one_of_its_label_succeeds(graph, client):
    network = Network.from_columns("ra", "at", [1, 1])
    graph.run("CREATE CONSTRAINT one_cost FOR ()-[l:TIGHT]-() REQUIRE l.cost IS UNIQUE")
    try:
        with pytest.raises(KdstError, match="repeat it with --replace"):
            importer.import_network(client(link_type="TIGHT"), network)
    finally:
        graph.run("DROP CONSTRAINT one_cost")
    importer.import_network(client(node_label="Other"), network)
    assert importing(graph) == ["Node"]
    importer.import_network(client(), network, replace=True)
    assert importing(graph) is None


def test_the_columns_that_terms_name_are_stored_under_those_names(graph, tmp_path):
    (links := tmp_path / "links.csv").write_text(LINKS)
    (nodes := tmp_path / "nodes.csv").write_text("id,rent\na,900\nb,\n")
    terms = "--site-cost", "rent", "--delay", "ms", "--risk-groups", "ducts", "--pay", "once"
    result = run("import", links, "--nodes", nodes, "--root", "r,s", *terms)
    assert "does not store --pay" in result.err
    assert graph.run("MATCH ()-[l]->() RETURN l.ms, l.ducts ORDER BY l.id LIMIT 2") == [
        (2, ["x", "y"]),
        (0.5, []),
    ]
    assert graph.run("MATCH (n:Node) WHERE n.rent > 0 RETURN n.id, n.rent") == [("a", 900)]
    assert graph.run("MATCH (n {root: true}) RETURN n.id ORDER BY n.id") == [("r",), ("s",)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--delay", "ducts"], "ducts"),
        (["--delay", "latency"], "no column 'latency'"),
        (["--delay", "ms", "--property", "cost=ms"], "has another role"),
        (["--port-type", "HAS"], "leave out --link-label and --port-type"),
    ],
)
def test_what_cannot_be_stored_is_refused_before_anything_is(graph, tmp_path, flags, cause):
    (links := tmp_path / "links.csv").write_text(LINKS)
    result = run("import", links, *flags)
    assert (result.code, graph.run("MATCH (n) RETURN n")) == (2, [])
    assert cause in result.err
