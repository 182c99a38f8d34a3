from tests.cli.support import run


def test_check_reads_the_graph_as_a_solve_would(graph):
    graph.run(
        "CREATE (r:Node {id: 'r'}), (t:Node:Shop {id: 't'}), (x:Node {id: 'T'}), "
        "(r)-[:LINK {id: 'a', cost: 1}]->(t), (t)-[:LINK {id: 'b', cost: 1}]->(r), "
        "(r)-[:LINK {id: 'c', cost: 'ask'}]->(x)"
    )
    flags = "--root", "r", "--terminals", ":Shop", "--undirected", "--mirrors", "merge"
    facts = run("check", *flags, "--json").json
    assert [facts[key] for key in ("nodes", "links", "mirrors_merged", "terminals")] == [3, 1, 1, 1]
    found = {finding["topic"]: finding["text"] for finding in facts["findings"]}
    assert "'ask'" in found["values"]
    assert found.keys() >= {"names", "reach"}


def test_an_empty_database_is_a_finding(graph):
    result = run("check", "--strict")
    assert (result.code, "no node is selected" in result.out) == (3, True)
