"""A design that follows its network through edits.

Repairs are quick, and buy what they must. Improvements are slow, and run beside them on a snapshot.
So the promises hold after every edit, and the cost comes back down when there is time.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal, Self, cast

import numpy as np

from kdst_stream.engine.changes import Changes, Total
from kdst_stream.engine.confinement import Confinement
from kdst_stream.engine.copying import Copyable, changing, copy_at_rest
from kdst_stream.engine.editing import check_batch
from kdst_stream.engine.improvement import Bar, Improvement, Proposal, Snapshot, switch
from kdst_stream.engine.live_trees import Aim
from kdst_stream.engine.readiness import check_problem, expect_kernels
from kdst_stream.engine.routers import Routers
from kdst_stream.engine.state import State
from kdst_stream.engine.steps import Steps
from kdst_stream.evaluate.trees.layout import arcs_for, links_in
from kdst_stream.graph.digraph import where
from kdst_stream.graph.network.naming import problem_of
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.budget import Budget, Clock, Progress, search_clock, silent
from kdst_stream.model.design import CONFLICT, Design, RoundReport, Update
from kdst_stream.model.edits import Edit, described
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Course
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Route, TreePair
from kdst_stream.model.types import MAX_COST, Bools, Ints, Method
from kdst_stream.solver.incumbent import checked_bound
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.paper.method import RoundingCover
from kdst_stream.solver.search import lower_bound, search
from kdst_stream.solver.trees.design import TreeDesign
from kdst_stream.solver.trees.search import TreeSearch

_NO_STEPS = Steps()


class LiveDesign(Copyable):
    """Call `start` once, then `apply` for edits. Use it from one thread at a time.

    After each call:
    1. layer l gives each terminal min(l, what it wants, what the network allows) disjoint paths;
    2. the terminals that the network cannot fully serve are exactly the degraded ones;
    3. `lower_bound` is proven for the network as it is now, or is None;
    4. groups and the delay limit are met as far as the network allows, and the terminals for which
       it does not are exactly the exposed and the late ones.
    With trees, the terminals whose two paths are no safe pair are exactly those with a conflict,
    and an update's steps are hitless.
    Drained parts count as gone in all this, but for those that a terminal needs for its paths.
    After a fresh start or an improvement, no link can be dropped.
    For a feed, the network is what its `confinement` leaves of it, and there is room for each step.
    """

    def __init__(
        self,
        problem: Problem,
        method: Method = "auto",
        seed: int = 0,
        clock: Clock = search_clock,
        progress: Progress = silent,
        confinement: Confinement | None = None,
    ) -> None:
        check_problem(problem, method)
        self._method, self._seed, self._clock, self._progress = method, seed, clock, progress
        self._problem, self._confinement = problem, confinement or Confinement.of(problem)
        self._cover = None
        if method in ("paper", "rounding"):
            self._cover = RoundingCover(method == "paper", seed, progress)
        self._total = Total()
        self._bound: float | None = None
        self._proven_at = 0  # the epoch of `_bound`
        self._edits = 0
        self._rested_at: int | None = None  # the edits before an improvement that found nothing
        self._reports: Sequence[RoundReport] = ()
        self._links: Sequence[Link] | None = None
        self._routers: Routers | None = None
        self._told: Ints | None = None  # the trees that those last had
        self._conflicts_must_be = False
        self._is_frozen = False
        self.last_edits: Sequence[Edit] = ()  # as they were made
        self.revision = 0

    @changing
    def start(
        self,
        time_limit: float = 0.0,
        stored: Iterable[Link] = (),
        revision: int = 0,
        trees: TreePair | None = None,
        greedy: bool = False,
    ) -> Update:
        """Solve, or resume from an earlier design's `stored` links and `trees`, and repair them.

        With `greedy`, to have none stored is just more to repair, and nothing is searched.
        """
        if not time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        expect_kernels(self._problem.terms)
        began, budget = self._clock(), Budget(time_limit, self._clock)
        self.revision = revision
        problem = self._confinement.barring(self._problem) if self._confinement else self._problem
        self._state = state = State(problem, self._seed)
        if state.trees:
            state.trees.is_frozen = self._is_frozen
        if (stored := list(stored)) or greedy:
            rounds = self._resume(Course(stored, trees))
        else:
            found = self._solve(budget, timed=time_limit > 0)
            rounds = self._complete(range(1, state.layers.wanted.max() + 1))
            state.take_trees(found, additions=0)
        rounds = self._within_room(rounds)
        state.layers.journal.size[0] = 0
        update = self._report("start", rounds, state.reporter.opening(), began)
        self._links = update.added
        return update

    def freeze(self, is_frozen: bool) -> None:
        """While its trees are frozen, a repair only revives the paths that are dead."""
        self._is_frozen = is_frozen
        if self.revision and self._state.trees:
            self._state.trees.is_frozen = is_frozen

    def routes(self) -> list[Route]:
        return self._routers.routes() if self._routers else []

    def uses_any(self, links: Iterable[str]) -> bool:
        topology = self._state.topology
        arcs = (x for link in links if link in topology.link_arc for x in topology.arcs_of(link))
        return any(topology.graph.round[arc] for arc in arcs)

    @property
    def terminal_count(self) -> int:
        return int(np.count_nonzero(self._state.topology.wants))

    def prepare_for_edits(self) -> None:
        """Index the names now, so that the first edit need not."""
        topology = self._state.topology
        _ = topology.link_arc, topology.node_number, self._routers and self._routers.table

    @changing
    def apply(self, edits: Sequence[Edit]) -> Update:
        """Make the edits and repair the design. A batch with an invalid edit changes nothing."""
        began, state = self._clock(), self._state
        self.last_edits = edits = check_batch(state.topology, edits)
        if self._routers:
            self._routers.notice(edits)
        rounds = self._within_room(state.repair(state.edit(edits, self._full), self._cover))
        self._edits += len(edits)
        return self._report("repair", rounds, self._changes(), began, described(edits))

    @changing
    def relocate(self, course: Course | None, cause: str) -> Update | None:
        """Fit a feed to the room that it has now, starting from a `course` if one is given."""
        began, state = self._clock(), self._state
        assert self._confinement
        before, was_short = self._confinement.use, self._shortfalls()
        if course:
            self._confinement.forgive()
        damage = state.edit([], self._confinement.full)
        if course:
            state.bound_epoch += 1
            rounds = self._resume(course)
        else:
            rounds = state.repair(damage, None)
        rounds, self._rested_at = self._within_room(rounds), None
        changes = self._changes()
        has_moved = not all(map(np.array_equal, before, self._confinement.use))
        if changes.added or changes.removed or changes.changed or has_moved:
            return self._report("repair", rounds, changes, began, cause)
        self._note_conflicts()
        is_same = self._shortfalls() == was_short
        return None if is_same else self._report("repair", rounds, changes, began, cause)

    @property
    def may_gain_room(self) -> bool:
        """Whether a feed does without links that are full no more."""
        assert self._confinement
        topology, confinement = self._state.topology, self._confinement
        is_freed = (topology.arcs.full & ~confinement.full(topology)).any()
        return bool(is_freed) or (confinement.is_thinned and confinement.fits(self._state))

    @property
    def may_lack_room(self) -> bool:
        return any(self._shortfalls()) and bool(self._state.topology.arcs.full.any())

    def _shortfalls(self) -> list[dict[str, Any]]:
        return [register.entries.copy() for register in self._state.reporter.shortfalls.values()]

    @changing
    def improvement(
        self, avoid: Collection[str] = (), change_cost: float = 0.0, of_a_plan: bool = False
    ) -> Improvement:
        """A search for a cheaper design that buys none of the links `avoid`.

        It must save `change_cost` for each link that it adds or removes; `of_a_plan`, only for
        each that has a price.
        """
        self._state.is_a_plan = of_a_plan
        if not 0 <= change_cost <= MAX_COST:
            raise InputError(f"the change cost must be from 0 to {MAX_COST:g}, not {change_cost}")
        return Improvement(
            Snapshot(self._state),
            barred=self._barred(avoid),
            change_cost=change_cost,
            exact=self._method == "exact",
            seed=self._seed + self.revision,
            edits=self._edits,
            progress=self._progress,
        )

    @changing
    def adopt(
        self,
        proposal: Proposal,
        min_gain: float = 0.001,
        avoid: Collection[str] = (),
        move_cost: float = 0.0,
    ) -> Update | None:
        """Take what an improvement found, if it saves more than the share `min_gain`.

        With trees it must also save `move_cost` for each upstream that it changes.

        Spare links go, and fewer conflicts and a better bound count, whatever the saving.
        Returns None if nothing changed. The design is repaired for any edits made while the
        improvement ran, and is passed over if it then buys a link of `avoid`.
        """
        began, snapshot, bound = self._clock(), proposal.snapshot, self.lower_bound
        state = self._state
        fits = self._confinement.fits if self._confinement else None
        cheaper = self.cost * (1 - min_gain)
        bar = Bar(state.harm, cheaper, proposal.change_cost, self._barred(avoid), fits, move_cost)
        taken = switch(state, snapshot, proposal.best, bar)
        if not taken and proposal.finished:
            self._rested_at = proposal.edits
        no_dearer = bar._replace(cost=math.nextafter(self.cost, math.inf), move_cost=0.0)
        if not taken:
            switch(state, snapshot, proposal.trimmed, no_dearer)
        if proposal.bound is not None and snapshot.bound_epoch == state.bound_epoch:
            self._bound, self._proven_at = max(proposal.bound, bound or 0.0), snapshot.bound_epoch
        self._within_room([])
        changes = self._changes()
        is_same = not (taken or changes.added or changes.removed or changes.changed)
        if is_same and self.lower_bound == bound:
            return None
        update = self._report("improve", [], changes, began)
        if update.status == "optimal":
            self._rested_at = proposal.edits
        return update

    @property
    def cost(self) -> float:
        return self._total.value

    @property
    def lower_bound(self) -> float | None:
        is_confined = self._confinement and self._state.topology.arcs.full.any()
        if self._bound is None or self._proven_at != self._state.bound_epoch or is_confined:
            return None if self.cost else 0.0
        return checked_bound(self._bound, self.cost)

    @property
    def roots(self) -> Sequence[str]:
        """Those that are left."""
        return self._state.topology.root_ids

    def links_at(self, node: str) -> Collection[str]:
        topology = self._state.topology
        return topology.links_at(node) if node in topology.node_number else ()

    @property
    def degraded_count(self) -> int:
        return len(self._state.reporter.degraded.entries)

    @property
    def settled(self) -> bool:
        """Whether another improvement like the last would be in vain until the next edit."""
        may_gain = self._state.reporter.shortfalls[CONFLICT].entries and not self._conflicts_must_be
        untouched = not self._edits and self.lower_bound == self.cost > 0 and not may_gain
        return untouched or self._rested_at == self._edits

    def design(self) -> Design:
        if self._links is None:
            self._links = self._state.reporter.links()
        design = self.outline(tuple(self._links))
        design = replace(design, trees=self._routers.pair(self._links) if self._routers else None)
        return design if self._edits else vouched(self._problem, design)

    def outline(self, links: Sequence[Link] = ()) -> Design:
        """All but its links and its trees, which take long to list."""
        topology, reporter = self._state.topology, self._state.reporter
        terms = topology.terms
        shortfalls: dict[str, Any] = {
            kind.name: x.sorted() for kind, x in reporter.shortfalls.items()
        }
        if not self._routers:
            del shortfalls[CONFLICT.name]
        return Design(
            roots=topology.root_ids,
            k=terms.k,
            disjoint=terms.disjoint,
            cost=self.cost,
            lower_bound=self.lower_bound,
            links=links,
            rounds=self._reports,
            sites=reporter.sites.sorted(),
            pay=terms.pay,
            terms=terms,
            conflicts_must_be=self._conflicts_must_be,
            drained_in_use=tuple(self._state.last_resort.in_use()),
            **shortfalls,
        )

    def copy_to_read(self) -> Self | None:
        """Any thread may ask, and then read its `problem` and `design`. None during a change."""
        return copy_at_rest(self)

    def problem(self) -> Problem:
        return problem_of(self._state.topology) if self._edits else self._problem

    def _resume(self, course: Course) -> list[int]:
        """Make this the design, and repair it. Returns the rounds that ran."""
        state = self._state
        state.resume(course.links)
        terminals = state.layers.hopeful([state.layers.graph.root])
        rounds = self._complete(state.layers.repair(terminals, {}, self._cover).rounds)
        if state.trees:
            trees = arcs_for(state.topology, course.trees or TreePair((), ()))
            state.trees.take(trees, state.topology.arcs.additions)
            state.trees.repair(state.layers, Aim.NONE)
        return rounds

    def _complete(self, rounds: Iterable[int]) -> list[int]:
        """What follows once a whole design has its paths."""
        state = self._state
        state.take_stock(where(state.layers.wanted > 0))
        state.reporter.note_findings(state.reinforce())
        return sorted({*rounds, *state.use_last_resort()})

    def _solve(self, budget: Budget, timed: bool) -> Ints:
        """Returns the trees that go with the design."""
        layers, exact = self._state.layers, self._method == "exact"
        if self._cover:
            layers.repair(layers.hopeful([layers.graph.root]), {}, self._cover)
        else:
            layers.paths[:] = path_counts(layers.graph, NETWORK, layers.wanted)
        snapshot = Snapshot(self._state)
        instance, listed = snapshot.instance(), snapshot.listed
        if self._cover:
            plan = TreeDesign.without_trees(pruned(instance, layers.graph.round[listed] > 0))
            self._progress("proving a bound")
            bound = lower_bound(instance, plan.design)
        elif snapshot.roles:
            roles = snapshot.roles.restricted(listed)
            finder = TreeSearch(instance, roles, self._seed, self._progress, exact=exact)
            plan, bound = finder.run(budget)
        else:
            design, bound = search(instance, budget, self._seed, self._progress, exact=exact)
            plan = TreeDesign.without_trees(design)
        self._bound, plan = bound if timed or self._cover else None, plan.expanded(listed)
        layers.relabel(plan.design, instance.need)
        return plan.trees

    def _steps(self) -> Steps:
        """Tell the routers of the trees as they are now, and note the conflicts."""
        state = self._state
        if state.trees is None:
            return _NO_STEPS
        trees, conflicts = state.trees.fixed.trees, state.trees.fixed.conflicts
        self._note_conflicts()
        is_cheapest = bool(conflicts) and self.lower_bound == self.cost
        self._conflicts_must_be = is_cheapest and state.trees.conflicts_must_be(state.layers)
        if self._confinement:
            trees = cast(Ints, self._confinement.upstreams)
        if self._routers and trees is self._told and not self._routers.rewired:
            return _NO_STEPS
        self._told = trees
        upstreams = trees if self._confinement else links_in(state.topology, trees)
        if self._routers:
            return self._routers.steps_to(upstreams, state.reporter.unprotected())
        self._routers = Routers(state.topology, upstreams)
        return Steps(self._routers.opening)

    def _note_conflicts(self) -> None:
        if trees := self._state.trees:
            self._state.reporter.shortfalls[CONFLICT].replace_all(trees.fixed.conflicts.values())

    @property
    def _full(self) -> Callable[[Topology], Bools] | None:
        return self._confinement.full if self._confinement else None

    def _within_room(self, rounds: list[int]) -> list[int]:
        """Each change of a feed ends so. Returns the rounds that ran, with those given."""
        state, confinement = self._state, self._confinement
        while confinement and not confinement.accepts(state):
            rounds = sorted({*rounds, *state.repair(state.edit([], confinement.full), None)})
        return rounds

    def _barred(self, avoid: Collection[str]) -> list[int]:
        """What an improvement may not buy."""
        state, barred = self._state, self._state.unbought_arcs(avoid)
        if self._confinement:
            is_full = self._confinement.full(state.topology) & (state.layers.graph.round == 0)
            barred += state.topology.arcs.with_copies(where(is_full).tolist())
        return barred

    def _changes(self) -> Changes:
        return self._state.reporter.changes(self._state.layers.journal)

    def _report(
        self,
        reason: Literal["start", "repair", "improve"],
        rounds: list[int],
        changes: Changes,
        began: float,
        cause: str = "",
    ) -> Update:
        self._total.add(changes.cost_terms)
        self.revision += 1
        self._links = None
        if self._cover:
            self._reports, self._cover.reports = self._cover.reports, []
        steps = self._steps()
        registers = self._state.reporter.shortfalls
        return Update(
            self.revision,
            reason,
            self._edits,
            rounds,
            changes.added,
            changes.removed,
            changes.changed,
            self.cost,
            self.lower_bound,
            seconds=self._clock() - began,
            shortfalls={kind: register.report() for kind, register in registers.items()},
            rounds=self._reports,
            sites_added=changes.sites_added,
            sites_removed=changes.sites_removed,
            steps=steps.moves or (),
            routes=steps.routes,
            unprotected=steps.unprotected,
            interrupted=steps.interrupted,
            drained_in_use=tuple(self._state.last_resort.in_use()),
            cause=cause or reason,
            conflicts_must_be=self._conflicts_must_be,
        )
