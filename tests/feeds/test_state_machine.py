"""Promise 9 for live feeds that share a ledger, under any sequence of edits and improvements."""

import random

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from kdst_stream import read_network
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.ledger import Ledger
from kdst_stream.ingest.posing import pose
from kdst_stream.model.budget import Budget
from kdst_stream.model.edits import AddLink, RemoveLink, SetLinkState, SetTerminal
from kdst_stream.model.feeds import Course
from kdst_stream.service.improvement_loop import ImprovementLoop, Policy
from tests.feeds.support import Wires, copies, paths_in, random_feeds, ring_with_chords
from tests.feeds.test_fitting import graph_of

NODES = 7
picks = st.integers(0, 1000)


class SharedLinks(RuleBasedStateMachine):
    @initialize(seed=picks)
    def start(self, seed):
        rng = random.Random(seed)
        links, self.feeds = ring_with_chords(NODES, 6, rng), random_feeds(NODES, 4, seed)
        self.capacity = {id: rng.choice([2, 4, 6]) for id in links}
        self.ids, self.ledger, self.loops = list(links), Ledger(), {}
        self.wires = Wires(self.feeds, self.capacity.get)
        self.links = {name: set() for name in self.feeds}
        network = read_network(graph_of(links, capacity=self.capacity))
        for name, feed in self.feeds.items():
            asked = {term: feed[term] for term in feed.keys() - {"root"}}
            problem = pose(network, asked | {"roots": [feed["root"]], "capacity": "capacity"})
            share = self.ledger.share(name, feed["rate"])
            self.loops[name] = ImprovementLoop(problem, Policy(), share=share)
        self.each(lambda loop: loop.start(0))

    def each(self, change):
        """All decide before any is stored, and so they may be installed in any order."""
        updates = {name: change(loop) for name, loop in self.loops.items()}
        for name, update in reversed(updates.items()):
            if update:
                for link in update.removed:
                    self.links[name].remove(link.key)
                assert self.links[name].isdisjoint(link.key for link in update.added)
                self.links[name].update(link.key for link in update.added)
                self.wires.follow(update.to_dict() | {"design": name})
            self.ledger.shares[name].settle()

    @rule(pick=picks, state=st.sampled_from(["up", "down", "drained"]))
    def set_state(self, pick, state):
        edit = SetLinkState(id=self.ids[pick % len(self.ids)], state=state)
        self.each(lambda loop: loop.repair([edit]))

    @rule(pick=picks, ends=st.permutations(range(NODES)), capacity=st.integers(0, 6))
    def replace_link(self, pick, ends, capacity):
        old, new = self.ids.pop(pick % len(self.ids)), f"new{len(self.capacity)}"
        self.capacity[new], (source, target) = capacity, (f"n{end}" for end in ends[:2])
        self.ids.append(new)
        own = {"undirected": True, "properties": {"capacity": capacity}}
        edits = [RemoveLink(id=old), AddLink(id=new, source=source, target=target, cost=3, **own)]
        self.each(lambda loop: loop.repair(edits))

    @rule(node=st.integers(0, NODES - 1), k=st.integers(0, 2))
    def set_terminal(self, node, k):
        self.each(lambda loop: loop.repair([SetTerminal(id=f"n{node}", k=k)]))

    @rule()
    def regain(self):
        self.each(lambda loop: loop.relocate(None, "room"))

    @rule()
    def start_from_nothing(self):
        self.each(lambda loop: loop.relocate(Course(), "anew"))

    @rule()
    def improve(self):
        def improved(loop):
            update = loop.live.adopt(loop.live.improvement().run(Budget(0.002)))
            return update and loop._stamped(update)

        self.each(improved)

    @invariant()
    def the_designs_are_what_is_carried_and_have_their_paths(self):
        self.wires.assert_within_capacity()
        for name, loop in self.loops.items():
            problem, design = loop.live.problem(), loop.live.design()
            carried = copies(design.to_dict())
            assert sorted(carried) == sorted(self.wires.carried[name].values())
            assert self.links[name] == {link.key for link in design.links}
            assert not faults(problem, design)
            short = design.counted_short()
            for node, wanted in zip(problem.network.nodes, problem.wanted, strict=True):
                assert not wanted or paths_in(carried, design.root, node) >= short.get(node, wanted)


TestSharedLinks = SharedLinks.TestCase
TestSharedLinks.settings = settings(
    max_examples=max(1, settings().max_examples // 4), stateful_step_count=12
)
