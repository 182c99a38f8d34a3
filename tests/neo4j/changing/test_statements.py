"""Every statement that names a setting is run under every shape of settings."""

from importlib.resources import files

import pytest

from kdst_stream.adapters.neo4j.changing.editor import Editor
from kdst_stream.adapters.neo4j.changing.importer import import_network
from kdst_stream.adapters.neo4j.connection import statements
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping, PropertyRoles
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.model.edits import AddLink, parse_edit
from kdst_stream.model.network import Network

ODD = {role: f"{role} `|) //" for role in PropertyRoles.model_fields}
SEVERAL = {
    "node_label": ["No de", "Shop"],
    "properties": ODD,
    "where": {"zone": "north"},
    "link_where": {"lit": "true"},
    "undirected": True,
    "mirrors": "merge",
}
ENDS = {"link_label": ["Circuit", "Wave"], "link_type": ["A", "Z"]}
SHAPES = {
    "relationships": ({"link_type": ["LINK", "RADIO"]}, "(a)-[link:RADIO]->(b)"),
    "circuits": (ENDS, "(a)<-[:A]-(link:Wave)-[:Z]->(b)"),
    "ports": ({"port_type": ["HAS", "ON"]}, "(a)-[:HAS]->()-[link:LINK]->()-[:ON]->(b)"),
    "both": (ENDS | {"port_type": "ON"}, "(a)-[:ON]->()-[:A]->(link:Wave)-[:Z]->()-[:ON]->(b)"),
}
ONLY_DIRECT = "import/", "edits/add_link", "journal/has_link", "topology/direct"
ONLY_INDIRECT = ("topology/indirect",)


def with_settings():
    """The statements whose text depends on them."""
    plain, odd = GraphMapping(), GraphMapping(**SEVERAL | ENDS)
    folders = (folder for folder in files("kdst_stream.cypher").iterdir() if folder.is_dir())
    paths = (path for folder in folders for path in folder.glob("*.cypher"))
    names = (f"{path.parent.name}/{path.stem}" for path in paths)
    return {n for n in names if statements.render(n, plain) != statements.render(n, odd)}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_statement_runs(graph, client, monkeypatch, shape):
    settings, pattern = SHAPES[shape]
    expected, ran, render = with_settings(), set(), statements.render
    monkeypatch.setattr(
        statements, "render", lambda name, m: ran.update(name.split("+")) or render(name, m)
    )
    line = client(**SEVERAL | settings)
    graph.run(
        "UNWIND ['r', 'a', 't'] AS id CREATE (n:Shop {zone: 'north'}) SET n[$key] = id",
        key=ODD["node_id"],
    )
    graph.run(
        f"""UNWIND ['ra', 'at', 'rt'] AS id MATCH (a:Shop), (b:Shop) WHERE a[$key] + b[$key] = id
        CREATE {pattern} SET link.lit = true, link.delay = 1, link[$id] = id, link[$cost] = 1""",
        **{"key": ODD["node_id"], "id": ODD["link_id"], "cost": ODD["cost"]},
    )
    selection, editor = Selection(line), Editor(line, "default")
    assert set(selection.links) == {"ra", "at", "rt"}
    assert selection.with_coordinates(selection.network()).coordinates is None
    assert f"no link has the property {ODD['up']!r}" in str(selection.survey())

    elements = list(map(selection.element, "rat"))
    line.run("edits/set_up", id="at", up=False)
    for edit in [
        {"op": "set_cost", "id": "ra", "cost": 2},
        {"op": "set_delay", "id": "ra", "delay": 2},
        {"op": "set_site_cost", "id": "a", "cost": 2},
        {"op": "set_terminal", "id": "a"},
        {"op": "remove_link", "id": "rt"},
        {"op": "add_node", "id": "v"},
        {"op": "remove_node", "id": "t"},
    ]:
        editor.apply([parse_edit(edit)])
    assert selection.reread(elements)
    assert (selection.network().cost.tolist(), selection.marked()) == ([2], ["a"])
    assert list(selection.rescan().nodes) == ["v"]

    if line.mapping.is_direct:
        editor.apply([AddLink(id="av", source="a", target="v", cost=3)])
        import_network(line, Network.from_columns("ra", "ax", [4, 5], undirected=True), True)
        assert Selection(line).network().cost.tolist() == [4, 5]
    apart = ONLY_INDIRECT if line.mapping.is_direct else ONLY_DIRECT
    apart += ("survey/loose_",)  # the survey ran the one that fits
    for name in sorted(expected - ran):  # those of designs, which need more than a topology
        if not name.startswith(apart):
            whole = f"{name}+lease/fence" if name == "solution/change" else name
            graph.run(f"EXPLAIN {render(whole, line.mapping)}")
