from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kdst_stream import InputError, Network
from kdst_stream.ingest.mirrors import NO_MIRROR, all_mirrored, find_mirrors, settle_mirrors
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

nodes = st.sampled_from("abc")
rows = st.lists(st.tuples(nodes, nodes, st.integers(0, 2), st.booleans()), min_size=1, max_size=12)


@given(rows, st.booleans())
def test_as_many_links_pair_off_as_counting_allows(links, any_cost):
    sources, targets, costs, undirected = zip(*links, strict=True)
    network = Network.from_columns(sources, targets, costs, undirected=undirected)
    mirror = find_mirrors(network, any_cost).tolist()
    keys = [(u, v, 0 if any_cost else cost) for u, v, cost, _ in links]
    ways = Counter(key for key, both in zip(keys, undirected, strict=True) if both)
    ways = Counter({(u, v, cost): n for (u, v, cost), n in ways.items() if u != v})
    paired = [(link, other) for link, other in enumerate(mirror) if other != NO_MIRROR]
    assert len(paired) == sum(min(n, ways[v, u, cost]) for (u, v, cost), n in ways.items())
    for link, other in paired:
        u, v, cost = keys[link]
        assert (keys[other], mirror[other], undirected[link]) == ((v, u, cost), link, True)
    if not any_cost:
        assert all_mirrored(network) == (0 < len(paired) == ways.total())


def both_ways(costs, **columns):
    return Network.from_columns("rt", "tr", costs, undirected=True, link_columns=columns)


def test_a_merged_link_has_the_worse_of_both_rows():
    network = both_ways([1, 2], ms=[7, 5], ducts=["a;b", "c"])
    terms = Terms.of("r", delay="ms", risk_groups="ducts")
    problem = Problem.of(settle_mirrors(network, "merge"), terms)
    assert (problem.network.link_ids, problem.network.cost.tolist()) == (["0"], [2])
    assert (problem.delays.tolist(), problem.groups) == ([7], [("a", "b", "c")])


def test_merging_hides_no_bad_delay():
    network = settle_mirrors(both_ways([1, 1], ms=[7, -5]), None)
    with pytest.raises(InputError, match="link '1': ms is -5"):
        Problem.of(network, Terms.of("r", delay="ms"))


@pytest.mark.parametrize(
    ("costs", "choice", "links", "doubts"),
    [([0.3, 0.1 + 0.2], None, 1, 0), ([1, 2], None, 2, 1), ([1, 1], "keep", 2, 0)],
)
def test_mirrors_are_merged_or_doubted_unless_the_user_keeps_them(costs, choice, links, doubts):
    network = settle_mirrors(both_ways(costs), choice)
    assert (len(network.link_ids), len(network.reading.doubts)) == (links, doubts)
