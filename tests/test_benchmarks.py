"""The benchmarks run seldom, so these catch early what would spoil a long run."""

import re

import pytest

from benchmarks import ablations
from benchmarks.__main__ import PARTS
from benchmarks.cases import Bench
from benchmarks.page import PAGE, with_figures


def test_the_page_has_one_place_for_each_part():
    places = re.findall(r"<!-- bench: (\S+) -->", PAGE.read_text("utf-8"))
    assert sorted(places) == sorted(PARTS)


def test_new_figures_replace_the_old_and_nothing_else():
    page = "a\n<!-- bench: one -->\nold\n<!-- /bench -->\nb\n<!-- bench: two -->\n<!-- /bench -->\n"
    assert with_figures(page, "one", "new") == page.replace("old\n", "\nnew\n\n")


@pytest.mark.parametrize("ablation", ablations.ABLATIONS, ids=lambda ablation: ablation.part)
def test_the_solver_runs_with_each_part_switched_off(ablation):
    _, case, seconds, patches = ablation
    assert "cost" in ablations.searched(Bench(quick=True), case, seconds, patches)
