"""`import --replace` writes the difference, and minds the designs."""

from dataclasses import replace

import pytest

from kdst_stream.adapters.neo4j.changing import importer, steps
from kdst_stream.adapters.neo4j.connection import statements
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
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

    def stepping(work, tag):
        if importing(graph):
            assert len(watching.idle().updates) == 1
            current.append(run("status", "--json").json["current"])
        return send(work, tag)

    line, current = client(), []
    importer.import_network(line, kite(1))
    watching, send = watcher().started(), line.transact
    monkeypatch.setattr(importer, "BATCH", 2)
    monkeypatch.setattr(line, "transact", stepping)
    importer.import_network(line, kite(3), replace=True)
    assert current == [False] * 4
    assert (watching.next().cost, len(watching.idle().updates)) == (18, 2)
    assert run("verify").code == 0


def test_replacing_gives_what_a_first_import_gives(graph, tmp_path):
    (file := tmp_path / "links.csv").write_text(LINKS)
    run("import", file, "--root", "r")
    fresh = graph.topology()
    graph.run("MATCH (n) DETACH DELETE n")
    graph.load("r>a:1 r>b:1 a>t:9 b>t:1 a>u:2")
    graph.run("MATCH (a {id: 'a'}) CREATE (:Node), (:Node {id: 'b'})<-[:X]-(a)")
    graph.run("MATCH (b {id: 'b'})-[l {id: 'e3'}]->(t) CREATE (b)-[:LINK {id: 'e3', cost: 1}]->(t)")
    graph.run("MATCH (t {id: 't'}) CREATE (t)<-[:OWNS]-(:Company)")
    assert run("import", file, "--root", "r", "--replace", "--force").code == 0
    assert graph.topology() == fresh
    assert graph.run("MATCH (:Company)-[:OWNS]->(n) RETURN n.id") == [("t",)]


def test_no_transaction_deletes_more_than_a_batch_at_a_hub(graph, client, monkeypatch):
    leaves = [f"t{n}" for n in range(25)]
    line, left = client(), []
    importer.import_network(line, Network.from_columns(["hub"] * 25, leaves, [1] * 25))
    graph.run("MATCH (a)-[:LINK]->(b) CREATE (a)-[:KDST_EDGE]->(b)")
    monkeypatch.setattr(importer, "BATCH", 10)

    def counting(work, tag, transact=line.transact):
        left.append(graph.run("MATCH ()-[l]->() RETURN count(l)")[0][0])
        return transact(work, tag)

    monkeypatch.setattr(line, "transact", counting)
    bare = Network.from_columns([], [], [], nodes=leaves)
    importer.Import(line, bare, Terms(), replace=True, force=True).write()
    assert sorted(set(left)) == [0, 5, 15, 25, 30, 40, 50]


def test_an_import_that_dies_stays_marked_until_one_of_its_label_succeeds(
    graph, client, monkeypatch
):
    monkeypatch.setattr(steps, "SILENCE", 0.2)
    network = Network.from_columns("ra", "at", [1, 1])
    graph.run("CREATE CONSTRAINT one_cost FOR ()-[l:TIGHT]-() REQUIRE l.cost IS UNIQUE")
    try:
        with pytest.raises(KdstError, match="repeat it with replace=True"):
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


RISKY = """id,source,target,cost,ms,ducts,owner,safe
e0,r,a,1,1,x,acme,no
e1,r,b,1,1,y,,
e2,a,t,1,1,z,bt,yes
e3,b,t,1,1,z,bt,no
e4,r,t,9,1,,bt,no
"""
BARE = "".join(",".join(line.split(",")[:4]) + "\n" for line in RISKY.splitlines())


@pytest.fixture
def load(graph, tmp_path):
    def load(text, *flags):
        (file := tmp_path / "links.csv").write_text(text)
        return run("import", file, *flags)

    return load


def link(graph, id):
    return graph.run("MATCH ()-[l:LINK {id: $id}]->() RETURN properties(l)", id=id)[0][0]


def test_replacing_keeps_what_the_file_does_not_speak_of(graph, load):
    terms = "--root", "r", "--risk-groups", "ducts", "--delay", "ms"
    load(RISKY, *terms, "--terminals", "t,a")
    graph.run("MATCH (a)-[l {id: 'e4'}]->(t) SET l.up = false, l.ticket = 7, a.rent = 5, t.k = 3")
    graph.run("MATCH (b {id: 'b'}) SET b.up = 'drained', b.name = 'Bow'")
    before = graph.topology()
    result = load(BARE, "--replace")
    assert (result.code, graph.topology()) == (0, before)
    assert "2 terminals" in result.out
    assert "ducts, ms, owner, safe, ticket, up" in result.err
    assert load(BARE.replace("e4,r,t,9", "e4,a,t,8"), "--replace").code == 0
    assert link(graph, "e4") == {
        "id": "e4", "cost": 8, "ms": 1, "ducts": [], "up": False, "ticket": 7, "owner": "bt",
        "safe": "no",
    }  # fmt: skip


def test_a_column_is_stored_as_the_design_that_needs_it_spells_it(graph, load):
    load(RISKY, "--root", "r", "--risk-groups", "ducts", "--delay", "ms")
    run("solve", "--risk-groups", "ducts", "--time-limit", 0)
    load(RISKY.replace("9,1,,", "9,5,z,").replace("ms,ducts", "MS,Ducts"), "--replace")
    assert [link(graph, "e4").get(name) for name in ("ducts", "MS", "ms")] == [["z"], 5, None]
    assert run("solve", "--risk-groups", "ducts", "--time-limit", 0, "--json").json["exposed"]


def test_a_file_that_would_take_a_term_from_a_design_is_refused(graph, load):
    load(RISKY, "--root", "r", "--risk-groups", "ducts", "--delay", "ms")
    run("solve", "--risk-groups", "ducts", "--time-limit", 0)
    before, result = graph.topology(), load(BARE.replace("\ne", "\nf"), "--replace")
    assert (result.code, graph.topology(), importing(graph)) == (2, before, None)
    assert "'default' needs the links' 'ducts' for --risk-groups" in result.err
    assert "does not give 1 new link" in load(BARE + "e5,r,t,3\n", "--replace").err
    load(BARE, "--replace")
    run("solve", "--design", "timed", "--delay", "ms", "--time-limit", 0)
    assert load(BARE + "e6,r,t,3\n", "--replace").code == 2


def test_a_forgotten_direction_draws_a_warning(load):
    load(BARE, "--undirected")
    assert "changes 5 links; see --undirected" in load(BARE, "--replace", "--dry-run").err


def test_a_dry_run_says_what_would_change_and_changes_nothing(graph, load):
    assert load(BARE, "--dry-run").code == 0
    assert graph.run("MATCH (n) RETURN n") == []
    load(RISKY)
    before = everything(graph)
    text = BARE.replace("e0,r,a,1", "e0,r,a,2").replace("e4,r,t", "e5,r,u")
    changes = load(text, "--replace", "--dry-run", "--json").json["changes"]
    assert changes["links"] == {
        "created": 1, "changed": 1, "deleted": 1, "brought_up": 0,
        "kept": ["ducts", "ms", "owner", "safe"],
    }  # fmt: skip
    assert (changes["nodes"]["created"], everything(graph)) == (1, before)


def test_the_states_that_a_file_has_are_stored(graph, load):
    text = "id,source,target,cost,up\na,r,t,1,{}\nb,r,t,2,{}\nc,r,t,3,up\n"
    load(text.format("down", "drained"), "--root", "r")
    assert [link(graph, id).get("up") for id in "abc"] == [False, "drained", None]
    assert "2 that were down or drained are up" in load(text.format("up", "up"), "--replace").err
    assert [link(graph, id).get("up") for id in "abc"] == [None] * 3


def test_the_standing_terms_and_repeats_mean_what_they_mean_on_the_file(graph, load, tmp_path):
    terms = "--root", "r", "--protected", "safe", "--existing", "safe", "--avoid", "owner=acme"
    text, once = RISKY + "e9,r,t,9,1,,bt,no\n", ("--repeats", "merge")
    assert load(text, *terms, *once).code == 0
    assert (link(graph, "e2")["safe"], link(graph, "e2")["owner"]) == (True, "bt")
    exact = *terms, "-k", 3, "--method", "exact", "--json"
    on_file, stored = run("solve", tmp_path / "links.csv", *once, *exact), run("solve", *exact)
    assert stored.json["degraded"] == [{"terminal": "t", "wanted": 3, "paths": 2}]
    assert stored.json["links"] == on_file.json["links"]
    assert "no link or node has 'typo'" in load(text, "--replace", "--avoid", "typo=1").err


@pytest.mark.parametrize("text", ["id,source,target,cost\ne0,r,a,1\n", BARE + "e5,t,u,1\n"])
def test_an_element_id_that_has_passed_to_another_node_is_left_alone(
    graph, load, text, monkeypatch
):
    """Neo4j may reuse the id of a deleted node. Here the node itself becomes another."""

    def meddling(name, mapping, render=statements.render):
        if name in ("import/delete_nodes", "import/alter_nodes"):
            graph.run("MATCH (t:Node {id: 't'}) REMOVE t:Node SET t:Invoice, t = {total: 9}")
        return render(name, mapping)

    load(BARE)
    monkeypatch.setattr(statements, "render", meddling)
    load(text, "--replace")
    assert graph.run("MATCH (n:Invoice) RETURN properties(n), EXISTS { (n)-->() }") == [
        ({"total": 9}, False)
    ]


def test_an_import_that_fails_before_its_first_change_leaves_no_watcher_waiting(
    graph, load, client
):
    load(BARE)
    graph.run("CREATE CONSTRAINT one_name FOR (n:Node) REQUIRE n.name IS UNIQUE")
    try:
        names = Network.from_columns("rrabr", "abttt", [1] * 5, ids=[f"e{n}" for n in range(5)])
        with pytest.raises(KdstError) as caught:
            importer.import_network(client(), replace(names, labels=["same"] * 4), replace=True)
    finally:
        graph.run("DROP CONSTRAINT one_name")
    assert ("partial" in str(caught.value), importing(graph)) == (False, None)
