"""The red and blue trees of random designs, against NetworkX's dominators."""

import networkx as nx
import pytest

from kdst_stream import Network
from kdst_stream.analysis.trees import trees
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.analysis.cases import ORIGIN, Case

PLAIN = {"risk_groups": None, "delay": None, "max_delay": None}


def unavoidable(case):
    """By node that the design reaches, the nodes and the link ids on all its paths."""
    graph = nx.DiGraph((ORIGIN, root) for root in case.roots)
    for link in case.links:
        nx.add_path(graph, [link.source, link, link.target])
    above, found = nx.immediate_dominators(graph, ORIGIN), {}
    for node in set(above) & set(case.problem.network.nodes) - set(case.roots):
        found[node], at = set(), node
        while (at := above[at]) != ORIGIN:
            found[node].add(at.id if isinstance(at, Link) else at)
    return found


def path_in(tree, node):
    upstream, path = {link.target: link for link in tree}, []
    while node in upstream and len(path) <= len(tree):
        path.insert(0, upstream[node])
        node = path[0].source
    return path


def assert_divergent(case, answer):
    shared = unavoidable(case)
    assert [link.target for link in answer.red] == [link.target for link in answer.blue]
    assert sorted(link.target for link in answer.red) == sorted(shared)
    for node in shared:
        paths = [path_in(tree, node) for tree in (answer.red, answer.blue)]
        for path in paths:
            case.assert_path(path, node)
        red, blue = ({part for link in path for part in (link.id, link.source)} for path in paths)
        assert red & blue == shared[node]


@pytest.mark.parametrize(("most_nodes", "cases"), [(7, 300), (60, 100)])
def test_two_paths_share_only_what_all_paths_share(most_nodes, cases):
    for seed in range(cases):
        case = Case.random(seed, most_nodes, **PLAIN)
        answer = trees(case.problem, case.links)
        assert_divergent(case, answer)
        assert not answer.conflicts
        if most_nodes < 10:
            assert answer.unprotected == [
                t for t in case.wanted if case.paths(case.links, t, 2) < 2
            ]


@pytest.mark.parametrize(("most_nodes", "cases"), [(7, 200), (25, 40)])
def test_under_groups_and_delay_they_still_diverge_and_every_conflict_is_told(most_nodes, cases):
    for seed in range(cases):
        case, expected = Case.random(seed, most_nodes), []
        answer = trees(case.problem, case.links)
        assert_divergent(case, answer)
        for terminal, wanted in case.wanted.items():
            paths = {"red": path_in(answer.red, terminal), "blue": path_in(answer.blue, terminal)}
            groups = case.shared_groups(paths.values()) if wanted > 1 else []
            over = [colour for colour, path in paths.items() if case.delay(path) > case.limit]
            if groups or over:
                expected.append((terminal, groups, over, *map(case.delay, paths.values()), ()))
        assert answer.conflicts == expected, seed


@pytest.mark.parametrize("order", ["abcd", "abdc"])
@pytest.mark.parametrize("term", [{"risk_groups": "ducts"}, {"delay": "ms", "max_delay": 6}])
def test_a_pairing_that_keeps_the_term_is_found(order, term):
    """Two rings in a row. Only one way to join their halves is in time and shares no duct."""
    columns = {"ducts": "xyxy", "ms": [1, 5, 5, 1]}
    network = Network.from_columns("rrmm", "mmtt", [1] * 4, ids="abcd", link_columns=columns)
    links = [Link(id, *("rm" if id in "ab" else "mt"), 1, 1) for id in order]
    answer = trees(Problem.of(network, Terms.of("r", **term)), links)
    paths = [path_in(tree, "t") for tree in (answer.red, answer.blue)]
    assert {"".join(link.id for link in path) for path in paths} == {"ac", "bd"}
    assert not answer.conflicts
