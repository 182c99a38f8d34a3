"""The network is the town's own, however its lines are drawn."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.towns import town
from tests.gis.support import HOME, column, joined, road, saved, site, write_layer

SEEDS = st.integers(0, 10**6)
HOMES = st.sampled_from([HOME, (179.996, -17.0), (-70.0, 70.0)])
few = settings(max_examples=8)


@pytest.fixture(scope="module")
def network_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("towns")

    def network_of(drawn, lines, home=HOME, crs=None):
        roads = [road(*line.tolist(), home=home) for line in lines]
        routes = (
            write_layer(folder / "map.fgb", roads, crs) if crs else saved(folder / "map", *roads)
        )
        sites = [site(name, *place, home) for name, place in drawn.sites.items()]
        return joined(routes, sites=saved(folder / "sites", *sites), drop=25)

    return network_of


def whole(network):
    return (
        network.nodes,
        network.link_ids,
        network.source.tolist(),
        network.target.tolist(),
        network.cost.tolist(),
    )


def assert_alike(one, other):
    """The same links between nodes at the same places, to a few metres."""
    assert len(one.nodes) == len(other.nodes)
    apart = np.abs((one.coordinates[:, None] - other.coordinates + 180) % 360 - 180).sum(axis=2)
    same = apart.argmin(axis=1)
    assert apart.min(axis=1).max() < 1e-4

    def links(network, node):
        ends = np.sort([node[network.source], node[network.target]], axis=0).tolist()
        return np.array(sorted(zip(*ends, column(network, "protected"), network.cost, strict=True)))

    assert links(one, same) == pytest.approx(links(other, np.arange(len(same))), abs=0.004)


@few
@given(SEEDS, HOMES)
def test_the_network_is_that_of_the_streets(network_of, seed, home):
    drawn = town(7, 5, seed)
    network = network_of(drawn, drawn.lines, home)
    streets = ~np.array(column(network, "protected"))
    found = nx.MultiGraph(zip(network.source[streets], network.target[streets], strict=True))

    def shape(graph):
        degrees = Counter(degree for _, degree in graph.degree if degree != 2)
        return degrees, nx.number_connected_components(graph)

    assert shape(found) == shape(nx.MultiGraph(drawn.streets))
    km = sum(np.hypot(*(drawn.corners[a] - drawn.corners[b])) for a, b in drawn.streets) / 1000
    assert (network.cost[streets].sum(), (~streets).sum()) == (pytest.approx(km, 0.003), 5)


@few
@given(SEEDS, HOMES)
def test_the_order_and_the_direction_of_lines_change_nothing(network_of, seed, home):
    drawn, rng = town(6, 4, seed), np.random.default_rng(seed)
    shuffled = [drawn.lines[n][:: rng.choice([1, -1])] for n in rng.permutation(len(drawn.lines))]
    other = drawn._replace(sites=dict(reversed(drawn.sites.items())))
    assert whole(network_of(other, shuffled, home)) == whole(network_of(drawn, drawn.lines, home))


@few
@given(SEEDS, st.sampled_from(["EPSG:3857", "EPSG:25832", "EPSG:3035", "EPSG:32634"]))
def test_the_crs_changes_nothing(network_of, seed, crs):
    drawn = town(6, 4, seed)
    assert_alike(network_of(drawn, drawn.lines, crs=crs), network_of(drawn, drawn.lines))


@few
@given(SEEDS, HOMES)
def test_where_lines_are_cut_changes_nothing(network_of, seed, home):
    drawn, rng, pieces = town(6, 4, seed), np.random.default_rng(seed), []
    for line in drawn.lines:
        at = rng.integers(1, len(line))
        share = rng.choice([1.0 if at < len(line) - 1 else 0.3, rng.uniform(0.01, 0.99)])
        cut = line[at] if share == 1 else line[at - 1] + share * (line[at] - line[at - 1])
        pieces += [np.vstack([line[:at], cut]), np.vstack([cut, line[at:]])]
    assert_alike(network_of(drawn, pieces, home), network_of(drawn, drawn.lines, home))
