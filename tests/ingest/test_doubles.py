"""`find_doubles` against the same rules, written row by row."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kdst_stream import InputError, Network
from kdst_stream.ingest.doubles import Rows, find_doubles, rows_of, without_doubles
from kdst_stream.model.budget import silent
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


class Row(NamedTuple):
    source: int
    target: int
    undirected: bool
    cost: int
    id: str = ""
    owner: str = ""
    port: str = ""  # at its source

    @property
    def course(self):
        return self.source, self.target, self.undirected

    def mirrors(self, other):
        is_turned = self.course == (other.target, other.source, True) and other.undirected
        return is_turned and self.source != self.target

    def is_like(self, other):
        return (self.cost, self.owner) == (other.cost, other.owner)


def found(table, mirrors=None, repeats=None):
    source, target, undirected, cost, ids, owners, ports = zip(*table, strict=True)
    others = {"owner": lambda: owners} | ({"local port": lambda: ports} if any(ports) else {})
    arrays = map(np.array, (source, target, undirected, np.array(cost, float)))
    return find_doubles(Rows(*arrays, np.zeros(len(ids), bool), ids, others), mirrors, repeats)


def firsts(size, pairs):
    (graph := nx.empty_graph(size)).add_edges_from(pairs)
    return [min(nx.node_connected_component(graph, row)) for row in range(size)]


def tables(ids=("", "", "a", "b"), ports=("",), undirected=(True, True, False)):
    cells = [(0, 1, 2), (0, 1), undirected, (1, 2), ids, ("", "us"), ports]
    return st.lists(st.builds(Row, *map(st.sampled_from, cells)), min_size=1, max_size=10)


def is_repeat(one, other):
    is_named = (one.id and one.id == other.id) or (one.port and one.port == other.port)
    is_copy = not (one.id or other.id) and one.is_like(other) and one.port == other.port
    return one.course == other.course and (is_named or is_copy)


@given(tables(ports=("", "", "e1", "e2"), undirected=(False,)))
def test_repeats_are_one_link_and_rows_that_differ_only_in_their_ids_are_twins(table):
    pairs = list(combinations(range(len(table)), 2))
    first = firsts(len(table), [(a, b) for a, b in pairs if is_repeat(table[a], table[b])])
    alike = [(a, b) for a, b in pairs if table[a]._replace(id="") == table[b]._replace(id="")]
    kinds = firsts(len(table), [*alike, *enumerate(first)])
    links = [
        sorted({f for f, k in zip(first, kinds, strict=True) if k == kind}) for kind in {*kinds}
    ]
    doubles = found(table)
    assert doubles.first.tolist() == first
    assert sorted(doubles.twins) == sorted(group for group in links if len(group) > 1)
    assert found(table, repeats="merge").first.tolist() == kinds
    assert found(table, repeats="keep").first.tolist() == list(range(len(table)))


@given(tables())
def test_on_request_as_many_mirrors_pair_off_as_counting_allows(table):
    doubles = found(table, "merge", "keep")
    ways = Counter(row.course for row in table if row.undirected)
    assert doubles.pairs == sum(min(n, ways[v, u, True]) for (u, v, _), n in ways.items() if u < v)
    assert max(Counter(doubles.first.tolist()).values()) <= 2
    for row, first in enumerate(doubles.first):
        assert row == first or table[row].mirrors(table[first])


@given(tables())
def test_rows_from_each_end_that_may_be_one_link_never_pass_for_two(table):
    doubles = found(table)
    first = doubles.first.tolist()
    twins = [(group[0], row) for group in doubles.twins for row in group]
    kinds = firsts(len(table), [*enumerate(first), *twins])
    for (a, one), (b, other) in combinations(enumerate(table), 2):
        if one.mirrors(other) and one.id and one.id == other.id:
            assert first[a] == first[b]
        elif one.mirrors(other) and one.is_like(other) and doubles.listing != "merge":
            assert kinds[a] == kinds[b]
        elif not (one.mirrors(other) or one.course == other.course):
            assert kinds[a] != kinds[b]


@pytest.mark.parametrize(
    ("costs", "choice", "first", "twins"),
    [
        ([0.3, 0.1 + 0.2], None, [0, 0], []),
        ([1, 2], None, [0, 1], [[0, 1]]),
        ([1, 1], "keep", [0, 1], []),
    ],
)
def test_mirrors_are_merged_or_doubted_unless_the_user_keeps_them(costs, choice, first, twins):
    doubles = found([Row(0, 1, True, costs[0]), Row(1, 0, True, costs[1])], choice)
    assert (doubles.first.tolist(), doubles.twins) == (first, twins)


def both_ways(costs, **columns):
    network = Network.from_columns("rt", "tr", costs, undirected=True, link_columns=columns)
    return without_doubles(network, find_doubles(rows_of(network), "merge", None), silent)


def test_a_merged_link_has_the_worse_of_both_rows():
    network = both_ways([1, 2], ms=[7, 5], ducts=["a;b", "c"])
    problem = Problem.of(network, Terms.of("r", delay="ms", risk_groups="ducts"))
    assert (problem.network.link_ids, problem.network.cost.tolist()) == (["0"], [2])
    assert (problem.delays.tolist(), problem.groups) == ([7], [("a", "b", "c")])


def test_merging_hides_no_bad_delay():
    with pytest.raises(InputError, match="link '1': ms is -5"):
        Problem.of(both_ways([1, 1], ms=[7, -5]), Terms.of("r", delay="ms"))
