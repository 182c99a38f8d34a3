"""docs/queries.md shows each file of cypher/queries with its true output."""

import json
import re
from pathlib import Path

from kdst_stream.model.design import Degraded, Design
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.trees import Conflict, TreePair
from tests.cli.support import EXAMPLES, run

TOP = Path(__file__).parents[3]
REVISIONS = [("f1 n1 n2 n3", "f2 s1 s2"), ("f1 n1 n2 n3", "f5 x1 x2")]
TREES = "f1 n1 n2 n3", "f5 x1 x2 f1 n3"
SECTION = re.compile(
    r"^## (\w+)\n.*?```cypher\n(.*?)```\n\nWith `(.*?)`:\n\n((?:\|[^\n]*\n)+)",
    re.DOTALL | re.MULTILINE,
)


def as_table(result):
    rows = [result.keys, ["---"] * len(result.keys), *result.records]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def sections():
    return SECTION.findall((TOP / "docs" / "queries.md").read_text())


def assert_outputs(graph, design):
    shown = [(text, json.loads(given), table) for _, text, given, table in sections()]
    for text, parameters, table in shown:
        if parameters["design"] == design:
            assert as_table(graph.driver.execute_query(text, parameters)) == table


def test_the_docs_show_every_query():
    files = {path.stem: path.read_text() for path in (TOP / "cypher" / "queries").iterdir()}
    assert {name: text for name, text, *_ in sections()} == files
    assert {json.loads(given)["design"] for _, _, given, _ in sections()} == {
        "default",
        "fixed",
        "city",
    }


def test_the_queries_for_further_terms_give_the_output_in_the_docs(graph):
    terms = "--root", "studio,backup", "--terminals", "tower,island"
    terms += "--risk-groups", "ducts", "--delay", "ms"
    assert run("import", EXAMPLES / "city.csv", "--undirected", *terms).code == 0
    graph.run("MATCH (n:Node) SET n.rent = {north: 5, east: 8, harbour: 6}[n.id]")
    terms += "--site-cost", "rent", "--max-delay", 10, "--pay", "once"
    assert run("solve", "--design", "city", "--method", "exact", *terms).code == 0
    assert_outputs(graph, "city")


def store_given(watching, design, revisions):
    """The designs are given, since the solver may choose rounds and colours in several ways."""
    store = watching.database.store(design)
    store.acquire()
    store.source.rescan()
    problem = store.load().problem
    network = problem.network
    for rounds in revisions:
        links = [
            Link(id, network.nodes[source], network.nodes[target], cost, number)
            for id, source, target, cost in zip(
                network.link_ids, network.source, network.target, network.cost.tolist(), strict=True
            )
            for number, ids in enumerate(rounds, 1)
            if id in ids.split()
        ]
        red, blue = ([x for x in links if x.id in ids.split()] for ids in TREES)
        conflict = Conflict("gate", (Failure("link", "f1"),), None)
        trees = (
            {"trees": TreePair(red, blue), "conflicts": [conflict]} if problem.terms.trees else {}
        )
        cost, degraded = sum(link.cost for link in links), [Degraded("gate", 2, 1)]
        store.replace(Design(["core"], 2, "link", cost, None, links, degraded, **trees))
    assert run("verify", "--design", design).code == 0


def test_the_other_queries_give_the_output_in_the_docs(graph, watcher):
    assert run("import", EXAMPLES / "campus.csv").code == 0
    store_given(watcher(root="core"), "default", REVISIONS)
    assert_outputs(graph, "default")
    store_given(watcher(root="core", trees=True), "fixed", REVISIONS[-1:])
    assert_outputs(graph, "fixed")
