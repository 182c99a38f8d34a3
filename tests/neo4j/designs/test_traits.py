"""Built, protected and avoided links, and the two trees, as Neo4j stores them."""

import random
from importlib.resources import files

import pytest

from kdst_stream.api.neo4j import StoredDesign
from tests.cli.support import run
from tests.neo4j.support import edit

QUICK = "--root", "r", "--time-limit", 0
RING = "r>a:1 a>t:1 t>u:1 u>b:1 b>r:1 a>u:4 b>t:4 r>t:9"
COLOURS = "MATCH ()-[e:KDST_EDGE]->() RETURN DISTINCT valueType(e.red), valueType(e.blue)"


@pytest.fixture
def kite(graph):
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.built = l.id = 'e6', l.drop = false, l.owner = l.id")


@pytest.fixture
def ring(graph):
    graph.load(RING)
    graph.run("MATCH ()-[l:LINK]->() SET l.undirected = true, l.ducts = [l.id]")


def ask(graph, query, **parameters):
    text = (files("kdst_stream.cypher") / "queries" / f"{query}.cypher").read_text()
    return graph.run(text, design="default", **parameters)


@pytest.mark.parametrize(
    "flags",
    [("--existing", "built"), ("--protected", "drop"), ("--avoid", "owner=e3"), ("--trees",)],
    ids=lambda flags: flags[0],
)
def test_a_term_leaves_no_trace_once_it_is_turned_off(graph, kite, flags):
    everything = "MATCH ()-[e:KDST_EDGE]->() RETURN e{.*, revision: 0} ORDER BY e.link"
    plain = "--fresh", "--max-delay", 9, "--existing=", "--disjoint", "link"
    run("solve", *QUICK, *plain)
    before = graph.header(), graph.run(everything)
    assert f"{flags[0]} " in run("solve", *QUICK, *flags).err
    assert (graph.header()["format"], run("verify").code) == (4, 0)
    assert f"--max-delay 9.0 {' '.join(flags)}" in run("status").out
    run("solve", *QUICK, *plain)
    ours = {name: graph.header()[name] for name in ("revision", "history")}
    assert (graph.header(), graph.run(everything)) == (before[0] | ours, before[1])


def test_edges_say_whether_they_exist_and_follow_the_property(graph, kite, watcher):
    built = "MATCH ()-[e:KDST_EDGE]->() WHERE e.existing <> false RETURN e.link, e.cost"
    graph.run("MATCH ()-[l:LINK {id: 'e0'}]->() SET l.cost = 0")
    run("solve", *QUICK, "--existing", "built", "-k", 3)
    assert graph.run(built) == [("e6", 0)]
    assert [link.id for link in StoredDesign().read().links if link.existing] == ["e6"]
    watching = watcher(root=None).started()
    graph.run("MATCH ()-[l:LINK]->() SET l.built = l.id = 'e0'")
    watching.next()
    assert (graph.run(built), run("verify").code) == ([("e0", 0)], 0)
    graph.assert_replays()


def test_the_colours_follow_the_steps_and_outlast_a_restart(graph, ring, watcher):
    solved = run("solve", *QUICK, "--trees", "--json").json
    assert graph.run(COLOURS) == [("BOOLEAN NOT NULL", "BOOLEAN NOT NULL")]
    stored = StoredDesign().read().trees.to_dict()
    for colour, tree in solved["trees"].items():
        assert sorted(map(str, stored[colour])) == sorted(map(str, tree))
    watching, chance = watcher(root=None).started(), random.Random(1)
    for _ in range(12):
        state = chance.choice(["up", "down", "drained"])
        edit("set_link_state", id=f"e{chance.randrange(8)}", state=state)
        watching.idle(2)
        graph.assert_replays()
    assert sum(bool(update.steps) for update in watching.updates) > 4
    assert graph.header()["revision"] == len(watching.updates) + 1  # no audit had to mend it
    watching.close()
    before = graph.edges()
    watcher(root=None).started()
    assert (graph.edges(), run("verify").code) == (before, 0)


def test_cypher_gives_the_upstreams_and_who_is_behind_a_link(graph, ring):
    trees = run("solve", *QUICK, "--trees", "--json").json["trees"]
    feeds = {colour: {x["target"]: x for x in tree} for colour, tree in trees.items()}
    for node in "tu":
        own = [
            (colour, feeds[colour][node]["id"], feeds[colour][node]["source"]) for colour in feeds
        ]
        assert ask(graph, "upstreams", node=node) == own

    def path(colour, node):
        feed = feeds[colour].get(node)
        return [feed["id"], *path(colour, feed["source"])] if feed else []

    for link in "e0", "e2", "e4":
        paths = {(colour, node): path(colour, node) for colour in feeds for node in feeds[colour]}
        behind = {(*key, ids.index(link) + 1) for key, ids in paths.items() if link in ids}
        assert set(ask(graph, "behind_link", link=link)) == behind != set()


@pytest.mark.parametrize(
    "change", ["SET e.red = false", "SET e.blue = true", "REMOVE e.blue", "SET e.red = 1"]
)
def test_tampering_with_a_colour_fails_verify_and_is_undone(graph, ring, watcher, change):
    run("solve", *QUICK, "--trees")
    watching = watcher(root=None).started()
    graph.run(f"MATCH ()-[e:KDST_EDGE {{red: true}}]->(:Node {{id: 't'}}) {change}")
    assert run("verify").code == 1
    watching.until(lambda: graph.header()["revision"] == 3)
    assert run("verify").code == 0


def test_conflicts_are_stored_counted_and_cleared(graph, watcher):
    """Any two of the three ways to t share a duct, though no duct has all three."""
    graph.load("r>t:1 r>t:1 r>t:1", "t")
    graph.run("MATCH ()-[l:LINK]->() SET l.ducts = [x IN ['e0', 'e1', 'e2'] WHERE x <> l.id]")
    run("solve", *QUICK, "--trees", "--risk-groups", "ducts")
    watching = watcher(root=None).started()
    [conflict] = watching.updates[0].conflicts
    marks = "MATCH (c:KdstConflict) RETURN c.terminal, c.shared, c.delay"
    assert graph.run(marks) == [("t", [f"{kind}:{id}" for kind, id in conflict.shared], None)]
    assert StoredDesign().read().conflicts == [conflict]
    assert (graph.header()["conflict_count"], watching.samples()["kdst_conflicts"]) == (1, 1)
    assert "1 terminal in conflict: t" in run("status").out
    assert [run(command, "--strict").code for command in ("status", "verify")] == [3, 3]
    graph.run("MATCH ()-[l:LINK]->() SET l.ducts = [l.id]")
    assert watching.next().no_longer_conflicted == ["t"]
    assert (graph.run(marks), run("verify", "--strict").code) == ([], 0)
    graph.assert_replays()


def test_a_k_that_trees_cannot_serve_makes_the_design_stale_until_it_goes(graph, ring, watcher):
    watching = watcher(trees=True).started()
    graph.run("MATCH (n:Node {id: 't'}) SET n.k = 3")
    watching.until(lambda: graph.header()["status"] == "stale")
    assert [watching.samples()[f"kdst_{x}"] for x in ("stale", "degraded_terminals")] == [1, 0]
    assert run("status", "--strict").code == 3
    graph.run("MATCH (n:Node {id: 't'}) REMOVE n.k")
    assert (watching.next().reason, run("verify").code) == ("start", 0)
