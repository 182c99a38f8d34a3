"""Trees of random networks, against enumeration and an independent judge."""

import random
from dataclasses import replace

import pytest

from kdst_stream.analysis.verify import faults
from kdst_stream.evaluate.design import LaidDesign
from kdst_stream.model.edits import parse_edit
from tests.trees.cases import random_edit, random_model, started, ticks
from tests.trees.judge import Judge, assert_trees, follow_steps, harm, upstreams


@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_network_gets_the_fewest_and_mildest_conflicts_and_then_the_least_cost(seed):
    model = random_model(seed, nodes=6, links=10)
    live, _ = started(model)
    proposal = live.improvement().run(ticks(150))
    live.adopt(proposal, min_gain=0.0)
    design, (least, cost) = live.design(), Judge(model).optimum()
    model.assert_sound(design)
    assert_trees(model, design)
    assert harm(design.conflicts) == least
    if not design.conflicts:  # with some, the other promises may need more links than the trees
        assert proposal.bound <= cost == design.cost  # as proven, before the engine sees it


@pytest.mark.parametrize("seed", range(30))
def test_it_can_tell_whether_the_network_has_a_safe_pair(seed):
    model = random_model(seed, nodes=8, links=14)
    judge, problem = Judge(model), model.problem()
    for terminal in model.wanted():
        assert LaidDesign.for_trees(problem).has_safe_pair(terminal) is judge.has_safe_pair(
            terminal
        )


@pytest.mark.parametrize("seed", range(15))
def test_with_no_groups_and_no_limit_they_cost_more_only_for_a_degraded_terminal(seed):
    model = random_model(seed, nodes=20, links=45, failures=False)
    design, ordinary = (started(replace(model, trees=x))[0].design() for x in (True, False))
    assert_trees(model, design)
    assert not design.conflicts
    if not any(entry.paths for entry in design.degraded):
        assert design.cost <= ordinary.cost


@pytest.mark.parametrize("seed", range(4))
def test_edits_and_improvements_are_hitless_and_every_conflict_is_told(seed):
    model, rng = random_model(seed, nodes=14, links=30), random.Random(seed)
    (live, update), trees = started(model), {"red": {}, "blue": {}}
    for turn in range(1, 25):
        follow_steps(model, trees, update.steps if update else ())
        design = live.design()
        assert upstreams(design) == trees
        assert_trees(model, design)
        assert faults(model.problem(), design) == []
        assert not design.conflicts or model.groups or model.delay
        if turn % 8:
            model.edit(edit := random_edit(rng, model, design))
            update = live.apply([parse_edit(edit)])
        else:
            update = live.adopt(live.improvement().run(ticks(40)), min_gain=0.0)
            assert (harm(live.design().conflicts), live.cost) <= (
                harm(design.conflicts),
                design.cost,
            )
