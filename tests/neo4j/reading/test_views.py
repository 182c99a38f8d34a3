"""One selection serves many designs: each view's edits lead to what a fresh reading would give."""

import random

import pytest

from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import FOLLOWS_K
from kdst_stream.service.ports import NotReady, Reload

EVERY_TERM = {"delay": "ms", "risk_groups": "ducts", "site_cost": "rent"}
STANDING = {"existing": "built", "protected": "safe", "avoid": ["owner=acme", "zone!=north"]}


class Replay:
    """What an engine knows: a problem, and then only edits, none of which may be out of place."""

    def __init__(self, problem):
        network, links = problem.network, len(problem.network.cost)
        delays = [None] * links if problem.delays is None else problem.delays
        rents = [0] * len(network.nodes) if problem.site_costs is None else problem.site_costs
        self.roots = set(problem.terms.roots)
        self.rents = dict(zip(network.nodes, rents, strict=True))
        self.wants = {n: w for n, w in zip(network.nodes, problem.wants, strict=True) if w}
        self.drained = {("link", id) for id in network.drained_links}
        self.drained |= {("node", id) for id in network.drained_nodes}
        self.values = {
            (kind, id, name): value
            for kind, ids, columns in [
                ("link", network.link_ids, network.link_columns),
                ("node", network.nodes, network.node_columns),
            ]
            for name in problem.terms.properties
            if name in columns
            for id, value in zip(ids, columns[name].values(), strict=True)
        }
        self.links = {
            id: {
                "source": network.nodes[network.source[link]],
                "target": network.nodes[network.target[link]],
                "cost": network.cost[link],
                "undirected": network.undirected[link],
                "delay": delays[link],
                "risk_groups": problem.groups[link] if problem.groups else (),
            }
            for link, id in enumerate(network.link_ids)
        }

    def apply(self, edit):
        values = edit.model_dump(exclude={"op", "id", "properties"})
        match edit.op:
            case "add_link":
                assert edit.id not in self.links
                assert {edit.source, edit.target} <= self.rents.keys()
                self.links[edit.id] = values
                self.values |= {("link", edit.id, n): v for n, v in edit.properties.items()}
            case "remove_link":
                del self.links[edit.id]
                self.forget("link", edit.id)
            case "set_link_state" | "set_node_state":
                part = edit.op[4:8], edit.id
                assert edit.state == ("up" if part in self.drained else "drained")
                self.drained ^= {part}
            case "set_link_property" | "set_node_property":
                self.values[edit.op[4:8], edit.id, edit.name] = edit.value
            case "add_node":
                assert edit.id not in self.rents
                self.rents[edit.id] = 0
            case "remove_node":
                assert all(edit.id not in (x["source"], x["target"]) for x in self.links.values())
                del self.rents[edit.id]
                self.wants.pop(edit.id, None)
                self.forget("node", edit.id)
                assert self.roots & self.rents.keys()
            case "set_site_cost":
                assert edit.id in self.rents
                self.rents[edit.id] = edit.cost
            case "set_terminal":
                assert edit.id in self.rents
                self.wants[edit.id] = FOLLOWS_K if edit.k is None else edit.k
                self.wants = {node: want for node, want in self.wants.items() if want}
            case _:
                self.links[edit.id].update(values)

    def forget(self, *part):
        self.drained.discard(part)
        self.values = {key: value for key, value in self.values.items() if key[:2] != part}

    def standing(self, shown):
        """What is drained, and the properties, of the links and nodes that another is shown."""
        parts = {("link", id) for id in shown.links} | {("node", id) for id in shown.rents}
        said = {key: v for key, v in self.values.items() if key[:2] in parts and v is not None}
        return self.drained & parts, said

    def assert_is_part_of(self, whole, lean):
        """A lean view may lack only nodes that are no root, feed nothing and want nothing."""
        ends = [(x["source"], x["target"], x["undirected"]) for x in whole.links.values()]
        relays = {node for a, b, both in ends if a != b for node in (a, b)[: 1 + both]}
        needed = relays | whole.wants.keys() | whole.roots & whole.rents.keys()
        assert (needed if lean else whole.rents.keys()) <= self.rents.keys()
        assert self.rents == {node: whole.rents[node] for node in self.rents}
        assert self.links == {id: x for id, x in whole.links.items() if x["target"] in self.rents}
        assert self.wants == whole.wants
        assert self.standing(self) == whole.standing(self)


OF_LINKS = {
    "cost": [1, 2, "3", "dear"],
    "up": [True, "down", None, "drained", "drained"],
    "built": [True, "no", None],
    "safe": ["yes", False, "perhaps"],
    "owner": ["acme", ["bt", "Acme"], None],
    "ms": [1, 2.5, 3, -1],
    "ducts": ["x;y", ["y"], None],
}
OF_NODES = {
    "rent": [None, 4, "5", "high"],
    "k": [None, 1, "3"],
    "terminal": [None, None, "yes"],
    "up": [True, "active", False, "Drained"],
    "owner": ["acme", 7, None],
    "zone": ["north", "south", None],
}
ADD = """MERGE (a:Node {id: $other}) MERGE (b:Node {id: $node})
CREATE (a)-[:LINK {id: $new, cost: 1, ms: 1}]->(b)
FOREACH (id IN $mirrors | CREATE (b)-[:LINK {id: id, cost: 1, ms: 1}]->(a))
RETURN [elementId(b)]"""
CHANGES = [
    *[ADD] * 4,
    *["MATCH ()-[l:LINK {id: $link}]->(b) SET l += $of_link RETURN [elementId(b)]"] * 5,
    *["MATCH (n:Node {id: $node}) SET n += $of_node RETURN [elementId(n)]"] * 4,
    "MATCH ()-[l:LINK {id: $link}]->(b) DELETE l RETURN [elementId(b)]",
    "MATCH (n:Node {id: $node}) SET n:Shop RETURN [elementId(n)]",
    """MATCH (n:Node {id: $node})
    WITH n, [elementId(n)] + [(n)-->(b) | elementId(b)] AS touched
    DETACH DELETE n RETURN touched""",
]


def random_change(graph, chance, new, mirrored):
    """Makes one in plain Cypher, and returns the elements that its journal entry would list."""

    def some_of(properties):
        return {name: chance.choice(properties[name]) for name in chance.sample([*properties], 2)}

    nodes = "MATCH (n:Node) RETURN collect(elementId(n))"
    [(before,)], links = graph.run(nodes), graph.run("MATCH ()-[l]->() RETURN l.id ORDER BY l.id")
    touched = graph.run(
        chance.choice(CHANGES),
        node=chance.choice("rsabctuv"),
        other=chance.choice("rsrsabc"),
        link=chance.choice(links or [[None]])[0],
        new=new,
        mirrors=[chance.choice([new, f"{new} back"])] * mirrored,
        of_link=some_of(OF_LINKS),
        of_node=some_of(OF_NODES),
    )
    [(after,)] = graph.run(nodes)
    return {element for (some,) in touched for element in some} | {*after} - {*before}


def view_or_none(selection, terms, lean):
    try:
        return DesignView(selection, terms, lean)
    except NotReady:
        return None


@pytest.mark.parametrize("settings", [{}, {"undirected": True, "mirrors": "merge"}])
def test_every_view_keeps_step_with_a_fresh_reading(graph, client, settings):
    graph.load(terminals="")
    graph.run("MATCH (n) REMOVE n.terminal WITH n MATCH (n)-[l]->() SET l.ms = 1")
    graph.run("MATCH (n {id: 'a'}) SET n.zone = 'north'")
    asked = [
        Terms.of("r"),
        Terms.of("r", terminals={"t": 1, "[uv]": None}),
        Terms.of(roots=["r", "s"], terminals=":Shop", **EVERY_TERM),
        Terms.of(roots=["s", "a"], site_cost="rent"),
        Terms.of(roots=["r", "s"], **STANDING),
    ]
    line, chance = client(**settings), random.Random(4)
    selection, live, seen = Selection(line, asked), {}, set()
    for step in range(120):
        for design in {(n, lean) for n in range(len(asked)) for lean in (False, True)} - {*live}:
            if view := view_or_none(selection, asked[design[0]], design[1]):
                live[design] = view, Replay(view.problem())
        change = selection.reread(random_change(graph, chance, f"n{step}", bool(settings)))
        seen.add("scan" if change is None else "journal")
        change = selection.rescan() if change is None else change
        fresh = Selection(line, asked)
        for (number, lean), (view, replay) in list(live.items()):
            if not (whole := view_or_none(fresh, asked[number], lean=False)):
                with pytest.raises(NotReady):
                    view.follow(change)
                del live[number, lean]
                continue
            try:
                edits = view.follow(change)
            except Reload:
                del live[number, lean]
                continue
            for edit in edits:
                seen.add(edit.op)
                replay.apply(edit)
            replay.assert_is_part_of(Replay(whole.problem()), lean)
            assert view.fingerprint == whole.fingerprint
            assert set(view.ambiguities) == set(whole.ambiguities)
            assert view.left_out == whole.left_out
    assert len(seen) == 2 + 13, seen  # both ways to read, and every edit but set_k


def test_a_lean_view_leaves_out_the_sinks_of_others_until_one_forwards(graph, client):
    graph.load()
    selection = Selection(client())
    view = DesignView(selection, Terms.of("r", terminals="t"), lean=True)
    assert list(view.problem().network.nodes) == ["a", "b", "c", "r", "t"]
    before = view.fingerprint
    graph.run("MATCH ()-[l:LINK {id: 'e4'}]->() SET l.cost = 3")
    assert (view.follow(selection.rescan()), view.fingerprint == before) == ([], False)
    graph.run("MATCH (u {id: 'u'}), (t {id: 't'}) CREATE (u)-[:LINK {id: 'on', cost: 1}]->(t)")
    assert [edit.id for edit in view.follow(selection.rescan())] == ["u", "e4", "e5", "on"]


def test_a_design_that_names_another_property_costs_the_others_nothing(graph, client):
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.lag = 2 * l.cost")
    selection, timed = Selection(client()), Terms.of("r", delay="lag")
    plain = DesignView(selection, Terms.of("r"))
    before = plain.fingerprint
    assert not selection.covers(timed)
    assert not selection.rescan([timed])
    assert DesignView(selection, timed).problem().delays.tolist() == [2, 2, 2, 2, 4, 4, 10, 10]
    graph.run("MATCH ()-[l:LINK {id: 'e4'}]->() SET l.lag = 9")
    assert (plain.follow(selection.rescan()), plain.fingerprint) == ([], before)


def test_a_reading_that_is_not_confirmed_changes_nothing(graph, client):
    def refuse():
        raise InputError("not now")

    graph.load()
    selection = Selection(client())
    graph.run("MATCH ()-[l:LINK {id: 'e4'}]->() DELETE l")
    with pytest.raises(InputError):
        selection.rescan(confirm=refuse)
    with pytest.raises(InputError):
        selection.reread([selection.element("u")], confirm=refuse)
    assert list(selection.rescan().links) == ["e4"]


def test_the_fingerprint_under_the_released_terms_is_that_of_the_release(graph, client):
    graph.load()
    assert DesignView(Selection(client()), Terms.of("r")).fingerprint == "5f5fd53ad"
