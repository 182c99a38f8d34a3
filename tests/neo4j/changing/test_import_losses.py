"""`import` destroys nothing unasked, and never writes by a plan that is out of date."""

import subprocess

import pytest

from kdst_stream.adapters.neo4j.changing import importer, steps, windows
from kdst_stream.adapters.neo4j.changing.plan import ImportPlan
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.network import Network
from tests.cli.support import run
from tests.neo4j.support import COMMAND

LINKS = "id,source,target,cost,ducts\ne0,r,a,1,x\ne1,a,t,1,y\ne2,r,t,5,z\n"
LATER = "--from", "2999-01-01T00:00Z", "--until", "2999-01-02T00:00Z"


@pytest.fixture
def load(graph, tmp_path):
    def load(text, *flags):
        (file := tmp_path / "links.csv").write_text(text)
        return run("import", file, *flags)

    return load


def star(leaves):
    return Network.from_columns("r" * len(leaves), leaves, [1] * len(leaves), ids=leaves)


def ids(graph):
    return "".join(id for (id,) in graph.run("MATCH ()-[l:LINK]->() RETURN l.id ORDER BY l.id"))


def once_after(monkeypatch, owner, name, happen):
    """Have something else happen, just after the first call of a function."""
    function = getattr(owner, name)

    def interrupted(*arguments):
        monkeypatch.setattr(owner, name, function)
        result = function(*arguments)
        happen()
        return result

    monkeypatch.setattr(owner, name, interrupted)


def test_an_import_plans_again_if_another_came_between(graph, client, monkeypatch):
    def rival():
        importer.import_network(client(), star("abc"), replace=True)

    once_after(monkeypatch, ImportPlan, "__init__", rival)
    with pytest.raises(InputError, match="already holds a network"):
        importer.import_network(client(), star("abc"))
    importer.import_network(client(), star("a"), replace=True)
    once_after(monkeypatch, ImportPlan, "__init__", rival)
    importer.import_network(client(), star("abd"), replace=True)
    assert ids(graph) == "abd"


def test_an_import_that_fell_silent_is_taken_over_and_writes_no_more(graph, client, monkeypatch):
    def rival():
        importer.import_network(client(), star("abd"), replace=True)

    monkeypatch.setattr(steps, "SILENCE", 0.2)
    once_after(monkeypatch, importer._ImportWriter, "_create_nodes", rival)
    with pytest.raises(KdstError, match="another import has taken over"):
        importer.import_network(client(), star("abc"))
    assert (ids(graph), graph.run("MATCH (j:KdstJournal) RETURN j.importing")) == ("abd", [(None,)])


def test_an_import_gives_way_to_one_that_is_at_work(graph, client, load, monkeypatch):
    rival = client()
    rival.run("import/mark", labels=["Node"], begun=True)
    rival.run("import/step")
    monkeypatch.setattr(steps, "SILENCE", 600)
    monkeypatch.setattr(steps, "sleep", lambda _: rival.run("import/step"))
    result = load(LINKS, "--replace", "--wait", 0.1)
    assert (result.code, "another import is under way" in result.err, ids(graph)) == (1, True, "")


def test_no_import_waits_for_one_that_has_ended(graph, load):
    graph.run("CREATE (:KdstJournal {name: 'edits', importing: ['Abandoned']})")
    load(LINKS)
    assert "waiting" not in load(LINKS, "--replace").err


def test_processes_that_import_at_once_leave_each_link_once(graph, tmp_path):
    rows = (f"e{n},r,t{n},1\n" for n in range(3000))
    (file := tmp_path / "star.csv").write_text("id,source,target,cost\n" + "".join(rows))
    graph.run("DROP CONSTRAINT kdst_journal IF EXISTS")  # as in a new database
    command = [COMMAND, "import", file, "--replace", "--wait", "100"]
    assert [each.wait() for each in [subprocess.Popen(command) for _ in range(3)]] == [0] * 3
    assert graph.run("RETURN COUNT { ()-[:LINK]->() }, COUNT { (:Node) }") == [(3000, 3001)]


def test_other_relationships_go_only_by_force_and_are_counted(graph, load):
    load(LINKS)
    graph.run("MATCH (a {id: 'a'}) CREATE (:Firm)-[:OWNS]->(a)-[:OWNS]->(a)-[:LINK]->(:Other)")
    graph.run("MATCH (a {id: 'a'}), (t {id: 't'}) CREATE (a)-[:KDST_EDGE]->(t), (t)-[:IN]->(:Town)")
    before, direct = graph.topology(), "id,source,target,cost\ne2,r,t,5\n"
    refused, rehearsed = load(direct, "--replace"), load(direct, "--replace", "--dry-run")
    assert (refused.code, rehearsed.code, graph.topology()) == (2, 0, before)
    for result in refused, rehearsed:
        assert "3 other relationships (2 OWNS, 1 LINK)" in result.err
        assert "--force" in result.err
    changes = load(direct, "--replace", "--force", "--json").json["changes"]
    assert (changes["links"]["deleted"], changes["relationships"]["deleted"]) == (2, 3)
    assert graph.run("MATCH ()-[l]->() RETURN type(l) ORDER BY type(l)") == [("IN",), ("LINK",)]


def test_a_relationship_that_is_newer_than_the_plan_stays(graph, client, monkeypatch):
    importer.import_network(client(), star("ab"))
    own = "MATCH (b:Node {id: 'b'}) CREATE (:Firm)-[:OWNS]->(b)"
    once_after(monkeypatch, ImportPlan, "__init__", lambda: graph.run(own))
    with pytest.raises(KdstError, match="repeat it with replace=True"):
        importer.import_network(client(), star("a"), replace=True)
    assert graph.run("MATCH ()-[:OWNS]->(n) RETURN n.id") == [("b",)]


def test_a_file_without_links_empties_the_network_only_by_force(graph, load):
    load(LINKS)
    result = load("source,target,cost\n", "--replace")
    assert (result.code, ids(graph)) == (2, "e0e1e2")
    assert "all 3 links" in result.err
    assert (load("source,target,cost\n", "--replace", "--force").code, ids(graph)) == (0, "")


@pytest.mark.parametrize(
    ("part", "text"),
    [
        (["--link", "e1"], LINKS.replace("e1", "f1")),
        (["--link", "e1"], LINKS.replace("e1,a,t", "e1,r,t")),
        (["--node", "a"], LINKS.replace(",a,", ",b,")),
        (["--group", "y", "--risk-groups", "ducts"], LINKS.replace(",y", ",w")),
    ],
)
def test_a_window_loses_a_part_only_by_force(graph, load, part, text):
    load(LINKS)
    assert run("window", "add", "works", *LATER, *part).code == 0
    assert load(LINKS.replace("e2,r,t,5,z", "f2,r,t,6,v"), "--replace").code == 0
    before, result = graph.topology(), load(text, "--replace")
    assert (result.code, graph.topology()) == (2, before)
    assert f"{part[1]!r} from the window 'works'" in result.err
    result = load(text, "--replace", "--force")
    assert (result.code, "the window 'works'" in result.err) == (0, True)


def test_a_window_and_an_import_at_once_see_each_other(graph, load, monkeypatch):
    add, renamed = ("window", "add", "works", *LATER, "--link", "e1"), LINKS.replace("e1", "f1")
    load(LINKS)
    once_after(monkeypatch, windows, "_checked", lambda: load(renamed, "--replace"))
    assert "'e1' is not in the network" in run(*add).err
    load(LINKS, "--replace")
    once_after(monkeypatch, ImportPlan, "__init__", lambda: run(*add))
    assert "from the window 'works'" in load(renamed, "--replace").err
