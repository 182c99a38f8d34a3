"""An edit means the same on Neo4j as on a file, or it is refused."""

import json
from dataclasses import replace

import pytest

from kdst_stream.adapters.neo4j.changing.editor import Editor
from kdst_stream.adapters.neo4j.designs.header import read_header
from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.errors import EditError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.cli.support import run

TERMS = {
    "delay": "ms",
    "risk_groups": "ducts",
    "site_cost": "rent",
    "protected": "safe",
    "existing": "built",
    "avoid": "owner=acme",
}
NEW = {"op": "add_link", "cost": 1, "delay": 1, "risk_groups": []}
STREAM = [
    {"op": "set_cost", "id": "e0", "cost": 3},
    {"op": "set_delay", "id": "e1", "delay": 4},
    {"op": "set_risk_groups", "id": "e2", "risk_groups": ["x", "y"]},
    {"op": "set_site_cost", "id": "a", "cost": 2},
    {"op": "set_link_property", "id": "e4", "name": "safe", "value": True},
    {"op": "set_link_property", "id": "e5", "name": "built", "value": "yes"},
    {"op": "set_link_property", "id": "e5", "name": "safe", "value": "perhaps"},
    {"op": "set_link_property", "id": "e1", "name": "owner", "value": ["bt", "acme"]},
    {"op": "set_link_property", "id": "e1", "name": "owner", "value": None},
    {"op": "set_node_property", "id": "b", "name": "owner", "value": "acme"},
    {"op": "set_link_state", "id": "e2", "state": "drained"},
    {"op": "set_link_state", "id": "e7", "state": "down"},
    {"op": "set_cost", "id": "e7", "cost": 6},
    {"op": "set_link_state", "id": "e7", "state": "up"},
    {"op": "set_node_state", "id": "c", "state": "drained"},
    {"op": "set_link_working", "id": "e2", "working": False},
    {"op": "set_link_state", "id": "e2", "state": "up"},
    {"op": "set_link_working", "id": "e2", "working": True},
    {"op": "set_node_working", "id": "c", "working": False},
    {"op": "set_node_working", "id": "c", "working": True},
    {"op": "set_node_state", "id": "u", "state": "down"},
    {"op": "set_node_state", "id": "u", "state": "up"},
    {"op": "set_node_state", "id": "r", "state": "down"},
    {"op": "add_node", "id": "w"},
    NEW | {"id": "x", "source": "t", "target": "v", "properties": {"safe": 1, "owner": "acme"}},
    NEW | {"id": "e0", "source": "r", "target": "t"},
    {"op": "set_terminal", "id": "a", "k": 1},
    {"op": "set_terminal", "id": "t", "k": 3},
    {"op": "set_terminal", "id": "u", "k": 0},
    {"op": "set_terminal", "id": "u"},
    {"op": "remove_link", "id": "e7"},
    {"op": "set_k", "k": 1},
    {"op": "remove_node", "id": "r"},
    {"op": "remove_node", "id": "t"},
    {"op": "remove_node", "id": "u"},
]
WAYS = {"sinks": None, "marks": None, "ids": "t,u", "a glob": "[tu]", "a label": ":Shop"}


def facts(problem):
    network, nodes = problem.network, problem.network.nodes
    by_link = [network.cost, network.undirected, problem.avoided.links]
    by_link += [[nodes[end] for end in ends] for ends in (network.source, network.target)]
    by_link += [problem.delays, problem.groups, problem.existing, problem.protected]
    by_node = problem.wants, problem.avoided.nodes, problem.site_costs
    return {
        "links": {x[0]: x[1:] for x in zip(network.link_ids, *given(by_link), strict=True)},
        "nodes": {x[0]: x[1:] for x in zip(nodes, *given(by_node), strict=True)},
        "drained": (network.drained_links & {*network.link_ids}, network.drained_nodes),
    }


def given(columns):
    return [list(column) for column in columns if column is not None]


class BothWays:
    """A stored design's graph, and an engine that was given the same network."""

    def __init__(self, client, terminals=None, flags=(), **terms):
        named = {"terminals": terminals} if terminals else {}
        asked = [x for term, name in (terms | named).items() for x in (flag(term), name)]
        assert run("solve", "--root", "r", *asked, *flags, "--time-limit", 0).code == 0
        self._client, self._editor = client, Editor(client, "default")
        self._terms = Terms.of("r", terminals=terminals and terminals.split(","), **terms)
        on_file = replace(self._terms, terminals=terminals and dict.fromkeys("tu"))
        self.engine = LiveDesign(Problem.of(self.stored().network, on_file))
        self.engine.start(0)

    def view(self):
        listed = read_header(self._client, "default").as_ordered().terms.terminals
        terms = replace(self._terms, terminals=listed)
        return DesignView(Selection(self._client, [terms]), terms)

    def stored(self):
        return self.view().problem()

    def edit(self, edit):
        """Returns whether only Neo4j refused it."""
        refused = is_refused(self._editor, edit)
        if refused:
            (trial := LiveDesign(self.engine.problem())).start(0)
            refused = not is_refused(trial, edit)
        else:
            self.engine.apply([parse_edit(edit)])
        assert facts(self.stored()) == facts(self.engine.problem()), edit
        return refused


def is_refused(editor, edit):
    try:
        editor.apply([parse_edit(edit)])
    except EditError:
        return True
    return False


def flag(term):
    return "--" + term.replace("_", "-")


def load(graph, marked=False):
    graph.load()
    graph.run("MATCH (n {terminal: true}) SET n:Shop")
    graph.run(
        """MATCH (a)-[l]->()
        SET l += {ms: 1, ducts: [], safe: false, built: false, owner: 'bt'}, a.rent = 0"""
    )
    graph.run("MATCH (n) WHERE NOT ($marked AND n.terminal) REMOVE n.terminal", marked=marked)


def test_the_stream_has_every_op():
    assert {edit["op"] for edit in STREAM} == {x.model_fields["op"].default for x in Edit.__args__}


@pytest.mark.parametrize("way", WAYS)
def test_one_stream_run_both_ways(graph, client, watcher, way):
    load(graph, marked=way == "marks")
    both, refused = BothWays(client(), WAYS[way], **TERMS), []
    watching = watcher(root=None).started()
    for edit in STREAM:
        refused += [edit] * both.edit(edit)
        watching.idle(steps=way == "sinks")  # in the other ways, it catches up at the end
    assert refused == []
    watching.until(lambda: graph.header()["fingerprint"] == both.view().fingerprint)
    assert (run("verify").code, graph.header()["k"]) == (0, 1)


@pytest.mark.parametrize(
    ("edit", "marks"),
    [
        ({"op": "set_terminal", "id": "a"}, "atu"),
        ({"op": "set_terminal", "id": "u", "k": 0}, "t"),
        ({"op": "add_node", "id": "w"}, "tu"),
        (NEW | {"id": "x", "source": "t", "target": "u"}, "tu"),
        (NEW | {"id": "x", "source": "a", "target": "v"}, "tu"),
        ({"op": "remove_link", "id": "e7"}, "tu"),
        ({"op": "remove_node", "id": "t"}, "u"),
        ({"op": "set_link_state", "id": "e7", "state": "down"}, "tu"),
        ({"op": "set_node_state", "id": "u", "state": "down"}, "tu"),
        (NEW | {"id": "x", "source": "c", "target": "u"}, ""),
        ({"op": "remove_link", "id": "e2"}, ""),
        ({"op": "remove_node", "id": "u"}, ""),
    ],
)
def test_unmarked_terminals_are_marked_only_by_an_edit_that_would_change_them(
    graph, client, edit, marks
):
    load(graph)
    assert not BothWays(client()).edit(edit)
    assert graph.run("MATCH (n {terminal: true}) RETURN n.id ORDER BY n.id") == [*zip(marks)]


def test_a_link_is_undirected_by_default_while_all_that_are_up_are(graph, client, tmp_path):
    graph.load("r>t:1", terminals="t")
    both = BothWays(client(undirected=True), flags=["--undirected"])
    for edit in [
        NEW | {"id": "both", "source": "t", "target": "a"},
        NEW | {"id": "arrow", "source": "r", "target": "b", "undirected": False},
        NEW | {"id": "one", "source": "t", "target": "b"},
        {"op": "remove_link", "id": "one"},
        {"op": "set_link_state", "id": "arrow", "state": "down"},
        NEW | {"id": "again", "source": "t", "target": "b"},
    ]:
        assert not both.edit(edit)
    batch = [NEW | {"id": id, "source": "r", "target": "a", "cost": ord(id)} for id in "pqs"]
    batch[1]["undirected"] = False
    (file := tmp_path / "edits.jsonl").write_text("\n".join(map(json.dumps, batch)))
    assert run("edit", file).code == 0
    network = both.stored().network
    directed = {
        id for id, both in zip(network.link_ids, network.undirected, strict=True) if not both
    }
    assert directed == {"q", "s"}


def test_a_new_node_that_the_terms_name_is_a_terminal_and_edit_says_so(graph):
    graph.load()
    run("solve", "--root", "r", "--terminals", "t*", "--time-limit", 0)
    assert "'t2' is a terminal" in run("edit", '{"op": "add_node", "id": "t2"}').err
    assert run("edit", '{"op": "add_node", "id": "v"}').err == ""


def test_the_first_node_with_a_key_does_not_have_all_others_avoided(graph):
    load(graph, marked=True)
    run("solve", "--root", "r", "--avoid", "owner!=bt", "--time-limit", 0)
    edit = {"op": "set_node_property", "id": "a", "name": "owner", "value": "bt"}
    assert "would change that for every node" in run("edit", json.dumps(edit)).err
    assert run("verify").code == 0
