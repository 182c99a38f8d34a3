"""Feeds in memory, against enumeration and max-flow."""

import itertools
import json
import random
from collections import Counter

import networkx as nx
import pytest

from kdst_stream import InputError, apply
from tests.cli.support import EXAMPLES, run
from tests.feeds.support import assert_fits, random_feeds, ring_with_chords, toml


def graph_of(links, **columns):
    graph = nx.MultiGraph()
    for id, (a, b, cost) in links.items():
        own = {name: cells[id] for name, cells in columns.items()}
        graph.add_edge(a, b, id=id, cost=cost, **own)
    return graph


def applied(feeds, links, capacity, /, time_limit=0.0, **columns):
    graph = graph_of(links, **columns)
    return apply({"feeds": feeds}, graph, capacity=capacity, time_limit=time_limit)


def routings(links, feed):
    """Every set of directions that gives the feed all its paths, and has none to spare."""
    ways = [(id, *ends) for id, (a, b, _) in links.items() for ends in ((a, b), (b, a))]
    graph = nx.MultiDiGraph([(a, b, id) for id, a, b in ways])

    def choices(terminal):
        paths = nx.all_simple_edge_paths(graph, feed["root"], terminal)
        paths = [{(id, a, b) for a, b, id in path} for path in paths]
        return [one | other for one, other in itertools.combinations(paths, 2) if not one & other]

    found = {frozenset().union(*x) for x in itertools.product(*map(choices, feed["terminals"]))}
    return [routing for routing in found if not any(other < routing for other in found)]


def optimum(links, feeds, capacity):
    costs = []
    for chosen in itertools.product(*(routings(links, feed) for feed in feeds.values())):
        load = Counter()
        for feed, routing in zip(feeds.values(), chosen, strict=True):
            load.update(dict.fromkeys(routing, feed["rate"]))
        if max(load.values()) <= capacity:
            costs.append(sum(links[id][2] * carried for (id, _, _), carried in load.items()))
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_networks_get_the_optimum_and_a_true_bound(seed):
    links, feeds = ring_with_chords(5, 3, random.Random(seed)), random_feeds(5, 3, seed, [False])
    for feed in feeds.values():
        del feed["terminals"][2:]
    capacity = sum(feed["rate"] for feed in feeds.values()) - 1
    best, found = optimum(links, feeds, capacity), applied(feeds, links, capacity, time_limit=600)
    paths = assert_fits(found.to_dict(), feeds, lambda _: capacity)
    if best is None:
        assert min(paths.values()) < 2
        assert found.lower_bound is None
    else:
        assert set(paths.values()) == {2}
        assert found.lower_bound <= best == found.cost


@pytest.mark.parametrize("seed", range(15))
def test_no_link_is_overloaded_under_any_terms(seed):
    rng = random.Random(seed)
    links, feeds = ring_with_chords(9, 7, rng), random_feeds(9, 6, seed)
    columns = {
        "gbps": {id: rng.choice([0, 3, 5, 9]) for id in links},
        "ducts": {id: rng.choice(["", "", "d1", "d2"]) for id in links},
        "drained": {id: rng.random() < 0.1 for id in links},
    }
    for feed in feeds.values():
        feed |= rng.choice([{}, {"max_delay": 4}, {"disjoint": "node"}, {"pay": "once"}])
    found = applied(feeds, links, "gbps", **columns).to_dict()
    assert_fits(found, feeds, columns["gbps"].get)
    assert found["cost"] == sum(row["load"] * links[row["id"]][2] for row in found["load"])


@pytest.mark.parametrize("trees", [False, True])
def test_first_paths_come_before_second_paths_and_then_the_higher_priority(trees):
    links = {f"a{i}": ("r", "t", i + 1) for i in range(3)}
    feed = {"root": "r", "terminals": ["t"], "rate": 10, "trees": trees}
    feeds = {"low": feed, "high": feed | {"priority": 5}}
    paths = assert_fits(applied(feeds, links, 10).to_dict(), feeds, lambda _: 10)
    assert paths == {("high", "t"): 2, ("low", "t"): 1}
    del links["a1"], links["a2"]
    paths = assert_fits(applied(feeds, links, 10).to_dict(), feeds, lambda _: 10)
    assert paths == {("high", "t"): 1, ("low", "t"): 0}


def test_rates_that_floats_cannot_hold_still_fill_a_link():
    feeds = {f"f{i}": {"root": "r", "terminals": ["t"], "k": 1, "rate": 0.1} for i in range(3)}
    found = applied(feeds, {"a": ("r", "t", 1)}, 0.3)
    assert [row.load for row in found.load] == [0.3]


def test_a_degraded_terminal_is_told_which_links_are_full(tmp_path):
    feeds = tmp_path / "feeds.toml"
    feed = {"root": "studio", "terminals": ["tx2"], "rate": 9}
    feeds.write_text(toml({"news": feed | {"priority": 1}, "sport": feed}, capacity=9))
    result = run("apply", feeds, EXAMPLES / "backbone.csv", "--time-limit", 0, "--strict")
    assert result.code == 3
    [line] = [line for line in result.out.splitlines() if line.startswith("sport")]
    assert "(news)" in line


def test_each_design_can_be_asked_about(tmp_path):
    network, saved = EXAMPLES / "backbone.csv", tmp_path / "news.json"
    result = run("apply", EXAMPLES / "feeds.toml", network, "--time-limit", 0, "--json").json
    saved.write_text(json.dumps(result["feeds"]["news"]))
    assert len(run("paths", "tx1", network, "--from-design", saved, "--json").json["paths"]) == 2


def test_the_worst_load_is_that_after_a_repair(tmp_path):
    network, feeds = tmp_path / "net.csv", tmp_path / "feeds.toml"
    network.write_text("id,source,target,cost\na,r,t,1\nb,r,t,2\nc,r,t,3\n")
    feed = {"root": "r", "terminals": ["t"], "k": 1, "rate": 4}
    feeds.write_text(toml({"one": feed, "two": feed}, capacity=5))
    found = run("load", feeds, network, "--each-failure", "--time-limit", 0, "--json").json
    assert {row["id"]: (row["load"], row["worst"]) for row in found["load"]} == {
        "a": (4, 4), "b": (4, 4), "c": (0, 4),
    }  # fmt: skip
    assert found["squeezed"] == []
    network.write_text("id,source,target,cost\na,r,t,1\nb,r,t,2\n")
    found = run("load", feeds, network, "--each-failure", "--time-limit", 0, "--json").json
    assert sorted(entry["failure"]["id"] for entry in found["squeezed"]) == ["a", "b"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"rate": 0}, "feeds.news.rate"),
        ({"rate": "3 Gb/s"}, "feeds.news.rate"),
        ({"rate": True}, "feeds.news.rate"),
        ({"rate": None}, "needs a rate"),
        ({"Rate": 3}, "did you mean rate"),
        ({"max-delay": 3}, "did you mean max_delay"),
        ({"priority": "high"}, "feeds.news.priority"),
        ({"terminals": []}, "feeds.news.terminals"),
        ({"terminals": ["nobody"]}, "feeds.news.*nobody"),
        ({"k": 99}, "feeds.news.k"),
        ({"trees": "yes"}, "feeds.news.trees"),
        ({"avoid": 3}, "feeds.news.avoid"),
        ({"labels": {"green": "x"}}, "feeds.news.labels"),
        ({"root": None}, "name one with root$"),
        ({"k": 3, "trees": True}, "Use k = 2, or leave out trees = true"),
        ({"budget": 3}, "feeds.news.budget"),
    ],
)
def test_a_mistake_names_its_key(change, named):
    feed = {"root": "r", "terminals": ["t"], "rate": 3} | change
    feed = {key: value for key, value in feed.items() if value is not None}
    with pytest.raises(InputError, match=named):
        applied({"news": feed}, {"a": ("r", "t", 1)}, 5)


def test_a_capacity_must_be_known_for_every_link():
    feeds, links = {"news": {"root": "r", "terminals": ["t"], "rate": 3}}, {"a": ("r", "t", 1)}
    with pytest.raises(InputError, match="no link has a 'capacity'"):
        applied(feeds, links, None)
    with pytest.raises(InputError, match="capacity is missing"):
        applied(feeds, links | {"b": ("r", "t", 2)}, None, capacity={"a": 5, "b": None})
