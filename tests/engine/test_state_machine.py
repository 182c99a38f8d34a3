"""Any sequence of edits and improvements keeps the invariants."""

import copy
import itertools

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import EditError
from tests.strategies import (
    RELAYS,
    SINKS,
    costs,
    delays,
    models,
    models_with_terms,
    models_with_trees,
    risk_groups,
    seldom,
)
from tests.trees.judge import Judge, assert_trees, follow_steps, harm, upstreams

NAMES = st.sampled_from([*RELAYS, *SINKS])
STATES = st.sampled_from(["drained", "drained", "up", "down"])
OWNERS = st.sampled_from([None, "us", "rival"])
PROPERTIES = st.fixed_dictionaries({"built": seldom, "safe": seldom, "owner": OWNERS})


def edits(model, standing=False):
    """A valid edit to `model`."""

    def op(name, /, **fields):
        return st.fixed_dictionaries({"op": st.just(name), **fields})

    unused = next(id for i in range(999) if (id := f"e{i}") not in model.links)
    add = op(
        "add_link",
        id=st.just(unused),
        source=NAMES,
        target=NAMES,
        cost=costs,
        undirected=st.booleans(),
        delay=delays,
        risk_groups=risk_groups,
        **({"properties": PROPERTIES} if standing else {}),
    )
    nodes = st.sampled_from(sorted(model.nodes))
    most = 2 if model.trees else 3
    options = [add, add, add, op("set_k", k=st.integers(1, most)), op("add_node", id=NAMES)]
    options.append(op("set_terminal", id=nodes, k=st.sampled_from([None, *range(most + 1)])))
    if model.links:
        links = st.sampled_from(sorted(model.links))
        options += [op("remove_link", id=links), op("set_cost", id=links, cost=costs)]
        if model.delay is not None:
            options.append(op("set_delay", id=links, delay=delays))
        if model.groups is not None:
            options.append(op("set_risk_groups", id=links, risk_groups=risk_groups))
    if model.halls is not None:
        halls = st.none() | risk_groups
        options.append(op("set_node_property", id=nodes, name=st.just("hall"), value=halls))
    if model.rent is not None:
        options.append(op("set_site_cost", id=nodes, cost=costs))
    if others := [node for node in sorted(model.nodes) if [node] != model.roots]:
        options.append(op("remove_node", id=st.sampled_from(others)))
    if standing:
        options.append(op("set_node_state", id=nodes, state=st.sampled_from(["up", "drained"])))
        options.append(op("set_node_property", id=nodes, name=st.just("owner"), value=OWNERS))
        if others:
            options.append(op("set_node_state", id=st.sampled_from(others), state=STATES))
        if model.links:
            names = st.sampled_from(["built", "safe", "safe"])
            options += [op("set_link_state", id=links, state=STATES) for _ in range(3)]
            options.append(op("set_link_property", id=links, name=names, value=st.booleans()))
            options.append(op("set_link_property", id=links, name=st.just("owner"), value=OWNERS))
    return st.one_of(options)


class Edited(RuleBasedStateMachine):
    models, methods = models(18, ["link"]), ("auto", "auto", "paper", "rounding")
    standing = False

    @initialize(data=st.data())
    def start(self, data):
        self.model = data.draw(self.models)
        self.live = LiveDesign(self.model.problem(), data.draw(st.sampled_from(self.methods)))
        self.links, self.degraded, self.job = {}, {}, None
        self.sites, self.exposed, self.late = set(), {}, {}
        self.conflicts, self.trees = {}, {"red": {}, "blue": {}}
        self.follow(self.live.start())
        self.assert_minimal()

    def assert_minimal(self):
        self.model.assert_minimal(self.live.design())

    def follow(self, update):
        """Keep a copy of the design from the updates alone."""
        if update is None:
            return
        for link in update.removed:
            assert self.links.pop(link.key) == link
        for link in update.changed:
            was = self.links[link.key]
            assert (was, was.existing) != (link, link.existing)
        assert not any(link.key in self.links for link in update.added)
        self.links |= {link.key: link for link in [*update.added, *update.changed]}
        assert self.sites >= set(update.sites_removed)
        self.sites = self.sites - set(update.sites_removed) | set(update.sites_added)
        for kept, gone, new, count in [
            (self.degraded, update.recovered, update.degraded, update.degraded_count),
            (self.exposed, update.no_longer_exposed, update.exposed, update.exposed_count),
            (self.late, update.no_longer_late, update.late, update.late_count),
            (self.conflicts, update.no_longer_conflicted, update.conflicts, update.conflict_count),
        ]:
            for terminal in gone:
                del kept[terminal]
            kept |= {entry.terminal: entry for entry in new}
            assert len(kept) == count
        assert update.cost == self.live.cost
        if update.steps:
            follow_steps(self.model, self.trees, update.steps)

    def draw_batch(self, data, model):
        batch = []
        for _ in range(data.draw(st.integers(1, 4))):
            batch.append(data.draw(edits(model, self.standing)))
            model.edit(batch[-1])
        return [parse_edit(edit) for edit in batch]

    @rule(data=st.data())
    def apply_a_batch(self, data):
        self.follow(self.live.apply(self.draw_batch(data, self.model)))

    @rule(data=st.data())
    def refuse_a_batch_whole(self, data):
        before, revision = self.live.design(), self.live.revision
        batch = self.draw_batch(data, copy.deepcopy(self.model))
        with pytest.raises(EditError, match="'nowhere' is not in the network"):
            self.live.apply([*batch, parse_edit({"op": "remove_link", "id": "nowhere"})])
        assert (self.live.design(), self.live.revision) == (before, revision)

    @precondition(lambda self: self.model.links)
    @rule(data=st.data())
    def lose_a_link(self, data):
        before = set(self.links.values())
        lost = data.draw(st.sampled_from(sorted(self.model.links)))
        first = min((link.round for link in before if link.id == lost), default=99)
        self.model.edit(edit := {"op": "remove_link", "id": lost})
        self.follow(update := self.live.apply([parse_edit(edit)]))
        reshapes = self.model.protected and self.model.disjoint == "node"
        if reshapes or "drained" in self.model.states.values():
            return  # even an unused link may then decide what the others can do
        earlier = {link for link in self.links.values() if link.round < first}
        assert earlier == {link for link in before if link.round < first}
        assert all(level >= first for level in update.rounds_rerun)

    @rule(min_gain=st.sampled_from([0.0, 0.9]))
    def improve(self, min_gain):
        before = harm(self.conflicts.values()), self.live.cost
        self.follow(self.live.adopt(self.live.improvement().run(self.budget()), min_gain))
        self.assert_minimal()
        assert (harm(self.conflicts.values()), self.live.cost) <= before

    def budget(self):
        return Budget(5)

    @rule(change_cost=st.sampled_from([0.5, 3]))
    def improve_calmly(self, change_cost):
        def paid():
            return {
                link.id if self.model.pay == "once" else link.key for link in self.links.values()
            }

        cost, before, conflicts = self.live.cost, paid(), harm(self.conflicts.values())
        proposal = self.live.improvement(change_cost=change_cost).run(self.budget())
        self.follow(self.live.adopt(proposal, 0.0))
        if harm(self.conflicts.values()) == conflicts:
            assert cost - self.live.cost >= change_cost * len(before ^ paid()) - 1e-9

    @rule()
    def improve_while_edits_arrive(self):
        if self.job:
            self.follow(self.live.adopt(self.job.run(self.budget()), 0.0))
        self.job = self.live.improvement()

    @rule()
    def restart_from_the_stored_links(self):
        trees, self.live, self.job = self.live.design().trees, LiveDesign(self.live.problem()), None
        update = self.live.start(stored=self.links.values(), trees=trees)
        assert set(update.added) == set(self.links.values())
        self.exposed = {entry.terminal: entry for entry in update.exposed}  # ties may fall anew
        self.late = {entry.terminal: entry for entry in update.late}

    @invariant()
    def holds_the_invariants(self):
        design = self.live.design()
        self.model.assert_sound(design)
        assert set(design.links) == set(self.links.values())
        assert all(link.existing == self.links[link.key].existing for link in design.links)
        assert set(design.degraded) == set(self.degraded.values())
        assert (set(design.sites), set(design.late)) == (self.sites, set(self.late.values()))
        assert set(design.exposed) == set(self.exposed.values())
        assert faults(self.model.problem(), design) == []
        if design.lower_bound:
            assert design.lower_bound <= self.optimum() * (1 + 1e-9)

    def optimum(self):
        return self.model.optimum()


class NodeDisjoint(Edited):
    models = models(18, ["node"])


class WithPrices(Edited):
    models, methods = models_with_terms(12, failures=False), ("auto", "exact")


class WithFailures(Edited):
    models, methods = models_with_terms(10), ("auto", "exact")


class WithStanding(Edited):
    models, methods, standing = models_with_terms(10, standing=True), ("auto", "exact"), True


class WithTrees(Edited):
    models, methods, standing = models_with_trees(standing=True), ("auto",), True

    def budget(self):
        """Its clock counts the looks at it, so the work is the same on any machine."""
        return Budget(60, itertools.count().__next__)

    def optimum(self):
        (conflicts, _), cost = Judge(self.model).optimum()
        return self.model.optimum() if conflicts else cost

    def assert_minimal(self):
        """Each link is in a tree, or some other promise needs it."""
        design, is_sound = self.live.design(), self.model.soundness()
        for link in set(design.links) - {*design.trees.red, *design.trees.blue}:
            assert design.drained_in_use or not is_sound(set(design.links) - {link}), link

    @invariant()
    def holds_the_trees(self):
        design = self.live.design()
        assert_trees(self.model, design)
        assert upstreams(design) == self.trees
        assert set(design.conflicts) == set(self.conflicts.values())
        if self.model.groups is None and self.model.max_delay is None:
            assert not design.conflicts


TestWithTrees = WithTrees.TestCase
TestWithStanding = WithStanding.TestCase
TestLinkDisjoint, TestNodeDisjoint = Edited.TestCase, NodeDisjoint.TestCase
TestWithPrices, TestWithFailures = WithPrices.TestCase, WithFailures.TestCase
for case in TestLinkDisjoint, TestNodeDisjoint, TestWithPrices, TestWithFailures, TestWithStanding:
    case.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=20)
TestWithTrees.settings = settings(max_examples=settings().max_examples // 7, stateful_step_count=12)
del case
