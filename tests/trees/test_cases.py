"""What a user of `--trees` meets, on networks that are small enough to draw."""

from dataclasses import replace

import pytest

from benchmarks import networks
from kdst_stream.analysis.trees import trees
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Conflict, TreePair
from kdst_stream.solver.trees.warm import warm_up_trees
from tests.cli.support import EXAMPLES, run
from tests.oracle import Model
from tests.trees.cases import started
from tests.trees.judge import assert_trees, follow_steps, upstreams

AMPLE = 60  # seconds; on these networks the search ends by itself within one
RING = "r-a:1 a-t:1 t-b:1 b-r:1 r-c:5 c-t:5"
CITY = EXAMPLES / "city.csv", "--undirected", "--root", "studio", "--terminals", "tower,island"


def parsed(text, terminals="t", **options):
    return Model.parse(text, terminals, trees=True, **options)


def by_link(*values):
    return {f"e{number}": value for number, value in enumerate(values)}


def edited(model, live, **edit):
    """The update for an edit, whose steps are checked."""
    told = upstreams(live.design())
    model.edit(edit)
    follow_steps(model, told, (update := live.apply([parse_edit(edit)])).steps)
    assert told == upstreams(live.design())
    assert_trees(model, live.design())
    return update


def colour_of(design, link):
    return next(c for c, tree in design.trees._asdict().items() if link in {x.id for x in tree})


def test_it_buys_what_no_split_of_the_ordinary_design_could_give():
    """Any two of the three cheap links share a duct, though one of them outlasts each."""
    model = parsed("r>t:1 r>t:1 r>t:1 r>t:9", groups=by_link(*map(list, ("ab", "bc", "ac", ""))))
    assert started(replace(model, trees=False))[1].cost == 3
    design = started(model, AMPLE)[0].design()
    assert (design.cost, design.conflicts, design.status) == (10, [], "feasible")


def test_a_conflict_that_must_be_is_the_mildest_and_does_not_bar_a_proof():
    model = parsed("r>t:1 r>t:1 r>t:1", groups=by_link(["a", "b"], ["b", "c"], ["a", "c"]))
    design = started(model, AMPLE)[0].design()
    [(terminal, [shared], delay)] = design.conflicts
    assert (terminal, shared.kind, delay, design.status) == ("t", "group", None, "optimal")
    assert replace(design, conflicts_must_be=False).status == "feasible"
    model.assert_sound(design)


def test_a_late_path_is_milder_than_a_shared_link():
    model = parsed("r>t:1 r>t:9", delay=by_link(1, 50), max_delay=2)
    assert started(model)[0].design().conflicts == [Conflict("t", (), 50)]


def test_a_conflict_that_might_be_avoided_is_never_optimal_and_an_improvement_ends_it():
    model = parsed("r>t:1 r>t:1", groups=by_link([], []))
    design = started(model)[0].design()
    live, both = LiveDesign(model.problem()), TreePair(design.links[:1], design.links[:1])
    assert live.start(stored=design.links, trees=both).conflict_count == 1
    assert not live.settled
    update = live.adopt(live.improvement().run(Budget(AMPLE)))
    assert (update.added, update.removed, update.no_longer_conflicted) == ([], [], ["t"])
    assert (len(update.steps), update.status) == (1, "optimal")


def test_a_terminal_behind_a_bridge_gets_two_paths_as_far_as_the_bridge():
    design = started(parsed("r>a:1 r>a:2 a>t:1"), AMPLE)[0].design()
    assert (design.cost, design.conflicts, design.status) == (4, [], "optimal")
    assert design.degraded == [("t", 2, 1)]


def test_one_that_wants_one_path_needs_only_one_in_time_and_none_reaches_the_unreachable():
    model = parsed("r>t:1 r>t:9 u>r:1", {"t": 1, "u": None}, delay=by_link(5, 1, 1), max_delay=2)
    design = started(model)[0].design()
    assert (design.cost, design.conflicts) == (9, [])
    assert [[link.id for link in tree] for tree in design.trees] == [["e1"], ["e1"]]


@pytest.mark.parametrize("text", ["t>r:1", "r>r:1 t>t:1"])
def test_a_network_that_serves_nobody_has_empty_trees(text):
    live, update = started(parsed(text, max_delay=3), AMPLE)
    assert (live.design().trees, update.steps) == (((), ()), ())
    assert live.adopt(live.improvement().run(Budget(AMPLE))) is None


@pytest.mark.parametrize("state", ["down", "drained"])
def test_a_cut_or_a_drain_moves_one_colour_and_leaves_the_other(state):
    live, _ = started(model := parsed(RING))
    colour = colour_of(live.design(), "e1")
    steps = edited(model, live, op="set_link_state", id="e1", state=state).steps
    moves = [move for step in steps for move in step]
    assert {move.colour for move in moves} == {colour}
    assert {(move.node, move.link) for move in moves} == {("c", "e4"), ("t", "e5"), ("a", None)}


def test_a_drain_of_a_link_in_each_colour_changes_one_colour_at_a_time():
    live, _ = started(parsed("r>t:1 r>t:1 r>t:5 r>t:5"))
    drains = [{"op": "set_link_state", "id": id, "state": "drained"} for id in ("e0", "e1")]
    steps = live.apply(list(map(parse_edit, drains))).steps
    assert [[move.colour for move in step] for step in steps] == [["red"], ["blue"]]


def test_a_drained_link_stays_in_its_tree_while_nothing_else_gives_the_second_path():
    live, _ = started(model := parsed("r>t:1 r>t:1"))
    update = edited(model, live, op="set_link_state", id="e0", state="drained")
    assert (update.steps, update.drained_in_use, update.conflict_count) == ((), ("e0",), 0)


def test_a_new_link_that_ends_an_excuse_is_used():
    live, _ = started(model := parsed("r>t:1"))
    update = edited(model, live, op="add_link", id="new", source="r", target="t", cost=3)
    assert [[move.link for move in step] for step in update.steps] == [["new"]]


def test_an_improvement_keeps_to_its_change_cost_and_buys_no_link_that_is_held_down():
    live, _ = started(model := parsed(RING, groups=by_link(*[[]] * 5, ["g"])))
    for state in "down", "up":
        edited(model, live, op="set_link_state", id="e1", state=state)
    for held in {"avoid": ["e1"]}, {"change_cost": 50}:
        live.adopt(live.improvement(**held).run(Budget(AMPLE)), avoid=held.get("avoid", ()))
        assert "e1" not in {link.id for link in live.design().links}
    assert live.adopt(live.improvement(change_cost=1).run(Budget(AMPLE))).cost == 4


def test_stored_trees_that_are_torn_or_hold_a_ring_are_mended():
    live, _ = started(model := parsed(RING))
    design = live.design()
    ring = tuple(design.links[0]._replace(id="e1", source=u, target=v) for u, v in ("at", "ta"))
    for broken in None, TreePair(ring, design.trees.blue), TreePair(design.trees.red[:1], ()):
        assert faults(model.problem(), replace(design, trees=broken))
        (live := LiveDesign(model.problem())).start(stored=design.links, trees=broken)
        assert_trees(model, live.design())
        assert live.cost == design.cost


def test_verify_finds_a_conflict_that_is_hidden_and_one_that_is_made_up():
    model = parsed(RING)
    design = started(model)[0].design()
    alike = replace(design, trees=TreePair(design.trees.red, design.trees.red))
    for wrong in alike, replace(design, conflicts=[Conflict("t", (), 7.0)]):
        [fault] = faults(model.problem(), wrong)
        assert "wrongly reported as in conflict or as safe, such as 't'" in fault


def test_more_than_two_paths_are_refused_at_the_start_and_in_edits():
    for model in parsed(RING, k=3), parsed(RING, {"t": 3}):
        with pytest.raises(InputError, match="trees=True gives a terminal two paths"):
            LiveDesign(model.problem())
    live, _ = started(parsed(RING))
    for edit in {"op": "set_k", "k": 3}, {"op": "set_terminal", "id": "a", "k": 3}:
        with pytest.raises(EditError, match="k cannot be 3"):
            live.apply([parse_edit(edit)])


@pytest.mark.parametrize("method", ["paper", "rounding"])
def test_the_methods_with_a_guarantee_refuse_it_with_advice_that_works(method):
    refusal = run("solve", *CITY, "--trees", "--risk-groups=", "--method", method)
    assert refusal.code == 2
    assert "does not take --trees" in refusal.err
    assert "--method auto" in refusal.err
    assert run("solve", *CITY, "--trees", "--method", "auto", "--time-limit", 0).code == 0


def test_a_seed_repeats_a_first_design():
    terms = {"pay": "once", "risk_groups": "ducts", "delay": "delay", "max_delay": 700}
    problem, designs = Problem.of(networks.fibre(60, 30), Terms.of(trees=True, **terms)), []
    for _ in range(2):
        (live := LiveDesign(problem, seed=3)).start()
        designs.append(live.design())
    assert designs[0] == designs[1]
    assert faults(problem, designs[0]) == []


def test_the_question_shows_a_design_s_own_trees_with_the_difference_of_their_delays():
    model = parsed(RING, delay=by_link(1, 2, 4, 4, 9, 9), max_delay=5)
    design = started(model)[0].design()
    answer = trees(model.problem(), design.links, design.trees)
    assert (tuple(answer.red), tuple(answer.blue)) == design.trees
    [(terminal, *delays, difference)], [conflict] = answer.delays, answer.conflicts
    assert (terminal, sorted(delays), difference) == ("t", [3, 8], 5)
    assert conflict.over_limit == [colour_of(design, "e2")]


def test_only_the_term_has_the_kernels_for_trees_compiled(monkeypatch):
    asked = []
    monkeypatch.setattr("kdst_stream.engine.readiness.process.expect", asked.append)
    started(replace(parsed(RING, max_delay=3), trees=False))
    assert warm_up_trees not in asked
    started(parsed(RING))
    assert warm_up_trees in asked
