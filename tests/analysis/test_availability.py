"""Downtime, against trying every set of failures."""

import math
from dataclasses import replace

import pytest

from benchmarks import networks
from kdst_stream import InputError, Network, solve
from kdst_stream.analysis.availability import batches, bounds
from kdst_stream.analysis.availability.figures import Figures
from kdst_stream.analysis.availability.question import availability
from kdst_stream.analysis.trees import trees
from kdst_stream.model.columns import ListedColumn, Merged
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from tests.analysis.sample import Sample


def asked(sample, **options):
    return availability(
        sample.problem, sample.design, sample.figures.rates(sample.problem), **options
    )


def assert_exact(answer, due, seed):
    for bound in "low", "high":
        found = {x.terminal: getattr(x, bound) for x in answer.terminals}
        assert found == pytest.approx(due, rel=1e-11, abs=0), seed
    assert [x.high for x in answer.terminals] == sorted(found.values(), reverse=True)


def assert_blame(answer, sample, *ways):
    total = sum(sample.enumerated(*ways).values())
    lists = {"link": answer.links, "node": answer.nodes, "group": answer.groups}
    found = {(kind, x.id): x.minutes_a_year / 525_600 for kind in lists for x in lists[kind]}
    for part in sample.down:
        saved = total - sum(sample.sparing(part).enumerated(*ways).values())
        assert found.pop(part, 0) == pytest.approx(saved, abs=1e-10 * total), part
    assert not found


def with_trees(sample):
    split = trees(sample.problem, sample.design.links)
    pair = TreePair(tuple(split.red), tuple(split.blue))
    return replace(sample, design=replace(sample.design, trees=pair)), split.red, split.blue


def test_the_bounds_meet_at_what_enumeration_gives():
    for seed in range(120):
        sample = Sample.random(seed, links=4 + seed % 7, nodes_and_groups=seed % 5)
        assert_exact(asked(sample), sample.enumerated(), seed)


def test_batches_give_the_same(monkeypatch):
    monkeypatch.setattr(batches, "_EASY", 0)
    monkeypatch.setattr(batches, "_GROWTH", 1)
    for seed in range(30):
        sample = Sample.random(seed, links=10, nodes_and_groups=2)
        assert_exact(asked(sample), sample.enumerated(), seed)


def test_each_part_is_blamed_for_what_would_go_if_it_never_failed():
    for seed in range(30):
        sample = Sample.random(seed, links=6, nodes_and_groups=3)
        assert_blame(asked(sample), sample)


def test_with_trees_only_the_two_fixed_paths_count():
    for seed in range(25):
        sample, red, blue = with_trees(Sample.random(seed, links=7, nodes_and_groups=3))
        assert_exact(answer := asked(sample), sample.enumerated(red, blue), seed)
        assert_blame(answer, sample, red, blue)


@pytest.mark.parametrize("shortage", ["of effort", "of slots"])
def test_bounds_that_do_not_meet_are_true(monkeypatch, shortage):
    if shortage == "of slots":
        monkeypatch.setattr(bounds, "batches", lambda *_: ())
        monkeypatch.setattr(bounds, "_SURROUNDINGS", 4)
    else:
        monkeypatch.setattr(bounds, "_THRESHOLDS", [1e-3])
        monkeypatch.setattr(bounds, "_POLISH", 0)
    loose = 0
    for seed in range(40):
        sample = Sample.random(seed, links=11, nodes_and_groups=2)
        answer, due = asked(sample, effort=0), sample.enumerated()
        for found in answer.terminals:
            assert found.low * (1 - 1e-12) <= due[found.terminal] <= found.high * (1 + 1e-12), seed
        assert answer.loose_count == sum(x.high > 1.01 * x.low for x in answer.terminals)
        loose += answer.loose_count
    assert loose > 10


def test_a_mesh_with_ducts_is_bounded_within_a_hundredth():
    network = networks.fibre(150, 75)
    design = solve(network, time_limit=0, risk_groups="ducts")
    figures = Figures(length="delay", group_availability="99.99%")
    problem = Problem.of(network, design.terms)
    answer = availability(problem, design, figures.rates(problem), top=3)
    assert (answer.terminal_count, answer.loose_count) == (75, 0)
    assert (len(answer.terminals), len(answer.links), len(answer.groups)) == (3, 3, 3)


def of_two_links(cells, **figures):
    """The downtime of a terminal with two parallel links. A third is too dear to be bought."""
    network = Network.from_columns("rrr", "ttt", [1, 1, 9], ids="abc")
    network = replace(network, link_columns={"x": ListedColumn("x", cells, "link", "abc")})
    design = solve(network, "r", time_limit=0)
    problem = Problem.of(network, design.terms)
    return availability(problem, design, Figures(**figures).rates(problem)).terminals[0]


@pytest.mark.parametrize(
    ("cells", "down"),
    [
        ([0.999999, "99.9999 %", None], 1e-12),
        (["0,99", Merged(["99.9%", "", 0.9]), ""], 1e-3),
        ([0, "50%", 1], 0.5),
        ([1, 0.5, 1], 0),
    ],
)
def test_figures_keep_their_digits(cells, down):
    found = of_two_links(cells, availability="x")
    assert found[1:] == pytest.approx((down, down, down * 525_600), rel=1e-14, abs=0)


def test_lengths_are_cut_so_often_and_for_so_long():
    found = of_two_links([100, 400, None], length="x", cuts=2, repair_hours=8.76)
    assert found.high == pytest.approx(math.expm1(-2e-4) * math.expm1(-8e-4), rel=1e-14, abs=0)


@pytest.mark.parametrize("cell", [99.95, "101%", -0.1, "high", "%", "inf", "1e999999999", True])
def test_any_other_figure_is_refused_with_its_place(cell):
    with pytest.raises(InputError, match=r"link 'c': x must be a share such as 0.9995 or 99.95%"):
        of_two_links([1, 1, cell], availability="x")


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"availability": "x"}, "link 'b': x is missing, and the design uses this link"),
        ({"length": "x"}, "link 'b': x is missing"),
        ({}, "with availability=, or one of lengths"),
        ({"length": "y"}, "no column 'y'"),
        ({"availability": "x", "length": "x"}, "not both"),
        ({"availability": "x", "cuts": 1}, "go with length="),
        ({"length": "x", "repair_hours": math.nan}, "repair_hours= must be a number"),
        ({"length": "x", "group_availability": 0.9}, "needs groups"),
        ({"length": "x", "group_availability": 99}, "group_availability= must be a share"),
    ],
)
def test_figures_that_cannot_be_used_are_refused(figures, message):
    with pytest.raises(InputError, match=message):
        of_two_links([1, None, 1], **figures)
