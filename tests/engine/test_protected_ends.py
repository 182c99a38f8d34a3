"""Where a node may carry one path, only the paths that take a protected link share its ends."""

import itertools
import random
from dataclasses import replace

import pytest

from kdst_stream.analysis.explain import explain
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import parse_edit
from tests.oracle import Model
from tests.trees.cases import ticks
from tests.trees.judge import Judge, assert_trees


def model_of(text, terminals="t", **options):
    """A link whose cost is followed by `!` is protected."""
    protected = {f"e{i}": word.endswith("!") for i, word in enumerate(text.split())}
    text = text.replace("!", "")
    return Model.parse(text, terminals, disjoint="node", protected=protected, **options)


def started(model, time_limit=5):
    (live := LiveDesign(model.problem())).start(time_limit)
    return live


@pytest.mark.parametrize("trees", [False, True])
@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("r>h:1 r>h:1 h>t:1 h>t:1 r>t:30 h>x:99! x>y:1", 32),  # a link that nobody buys
        ("r>h:1 r>h:1 h>t:1 h>x:1! x>t:1 r>t:30", 32),  # or that only one path takes
        ("r>h:1 r>h:1 x>h:1! r>x:1 h>t:1 h>t:1 r>t:30", 32),  # the same at its far end
        ("r-a:1 a-u:1 r-u:1 u-v:1! v-b:1 b-t:1 v-t:1", 7),  # the bridge between two rings
        ("r-a:1 a-u:1 r-u:1 u-v:1! v-t:1!", 5),  # a drop in two pieces
        ("r>u:1 r>u:1 u>v:1! v>t:1 v>t:1 r>t:30", 5),  # the one way out, and the one way in
        ("r-a:1 a-u:1 r-u:1 u-t:1! u-t:2!", 4),  # either of two drops
    ],
)
def test_the_cheapest_design_shares_no_other_node(text, cost, trees):
    model = model_of(text, trees=trees)
    design = started(model).design()
    assert (design.cost, design.degraded, list(design.conflicts)) == (cost, [], [])
    assert faults(model.problem(), design) == []


def test_verify_and_explain_see_that_a_node_fails():
    model = model_of("r>h:1 r>h:1 h>t:1 h>t:1 h>x:99! x>y:1")
    through_one_node = started(replace(model, disjoint="link")).design()
    assert "wrongly reported as degraded" in faults(model.problem(), through_one_node)[0]
    assert explain(model.problem(), "t").relays == ["h"]


def test_a_way_round_a_bridge_makes_its_ends_fail():
    model = model_of("r-a:1 a-u:1 r-u:1 u-v:1! v-b:1 b-t:1 v-t:1")
    live = started(model)
    way_round = {"op": "add_link", "id": "x", "source": "u", "target": "b", "cost": 1}
    assert live.apply([parse_edit(way_round)]).degraded == [("t", 2, 1)]
    assert live.apply([parse_edit({"op": "remove_link", "id": "x"})]).recovered == ["t"]


def test_trees_that_need_a_node_which_one_path_could_skip_are_improved():
    live = started(model_of("r>a:1 a>b:1 b>t:1!", trees=True), 0)
    live.adopt(live.improvement().run(ticks(20)))
    assert (live.cost, live.design().degraded) == (3, [("t", 2, 1)])


def most_paths(model, terminal):
    """By the rule itself: two paths share a node only if both take one protected link at it."""

    def are_apart(one, other):
        both = set(one) & set(other)
        nodes = {arc[1] for arc in one} & {arc[1] for arc in other}
        links = {arc[0] for arc in one} & {arc[0] for arc in other}
        excused = model.lone_roots().union(*(arc[1:] for arc in both))
        return links <= model.unfailing() and nodes <= excused

    paths = list(Judge(model).paths(terminal))
    pairs = itertools.combinations_with_replacement(paths, 2)
    return 2 if any(itertools.starmap(are_apart, pairs)) else min(1, len(paths))


def random_model(seed, **options):
    rng, names = random.Random(seed), "rabcdt"
    ends = [(rng.choice(names[max(0, i - 2) : i]), names[i]) for i in range(1, len(names))]
    ends += [rng.choice([rng.sample(names, 2), rng.choice(ends)]) for _ in range(rng.randint(0, 4))]
    ways = rng.choice(["-", ">", "->"])
    words = (
        f"{u}{rng.choice(ways)}{v}:{rng.randint(1, 9)}{rng.choice(['', '!'])}" for u, v in ends
    )
    terminals = " ".join({"t": None, rng.choice("bcdt"): None})
    return model_of(" ".join(words), terminals, other_roots=rng.choice([(), (), ("a",)]), **options)


def test_no_design_is_said_to_have_more_paths_than_its_links_give():
    for seed in range(300):
        model = random_model(seed)
        design = started(model, 0).design()
        model.assert_sound(design)
        bought = {link.id for link in design.links}
        model.links = {id: link for id, link in model.links.items() if id in bought}
        said = dict.fromkeys(model.wanted(), 2) | {t: paths for t, _, paths in design.degraded}
        assert all(paths <= most_paths(model, t) for t, paths in said.items()), seed


def test_trees_are_improved_whatever_is_protected():
    for seed in range(150):
        model = random_model(seed, trees=True)
        live = started(model, 0)
        live.adopt(live.improvement().run(ticks(20)), min_gain=0.0)
        model.assert_sound(design := live.design())
        assert_trees(model, design)
