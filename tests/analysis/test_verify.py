"""`verify` on designs that no solver made. The tests of the solvers show it sound ones."""

import subprocess
import sys

import pytest

from kdst_stream.analysis.verify import faults
from kdst_stream.model.design import Degraded, Design
from kdst_stream.model.links import Link
from tests.oracle import Model


def faults_with(rounds, degraded=()):
    """Of three links from the root to a terminal that wants two paths, two are drained."""
    model = Model.parse("r>t:1 r>t:1 r>t:1", states={"e1": "drained", "e2": "drained"})
    links = [Link(id, "r", "t", 1, round) for id, round in rounds.items()]
    return faults(model.problem(), Design(["r"], 2, "link", len(links), None, links, degraded))


@pytest.mark.parametrize("drained", ["e1", "e2"])
def test_either_drained_link_may_give_the_second_path(drained):
    assert faults_with({"e0": 1, drained: 2}) == []


def test_a_second_drained_link_is_one_too_many():
    [fault] = faults_with({"e0": 1, "e1": 2, "e2": 2})
    assert "1 links are to be avoided, or are drained and not needed" in fault


def test_a_terminal_is_not_degraded_while_a_drained_link_could_serve_it():
    assert faults_with({"e0": 1}, [Degraded("t", 2, 1)]) == [
        "1 terminals are short in round 2, such as 't'",
        "1 terminals are wrongly reported as degraded or as served, such as 't'",
    ]


def test_the_design_must_stand_once_the_drained_links_go_down():
    found = faults_with({"e1": 1, "e0": 2})
    assert found == ["without what is drained, 1 terminals are short in round 1, such as 't'"]


def test_it_loads_nothing_of_the_engine_that_it_checks():
    script = "import sys, kdst_stream.analysis.verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in loaded if name.startswith("kdst_stream.engine")] == []
