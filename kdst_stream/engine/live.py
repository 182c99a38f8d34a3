"""A design that follows its network through edits."""

import math
import time
from collections.abc import Collection, Iterable, Sequence
from typing import Literal, get_args

from kdst_stream.engine.batch import check_batch
from kdst_stream.engine.improvement import Improvement, Proposal, Snapshot, switch
from kdst_stream.engine.ledger import Changes, Total
from kdst_stream.engine.state import State
from kdst_stream.flow.graph import where
from kdst_stream.flow.reach import path_counts
from kdst_stream.flow.residual import NETWORK
from kdst_stream.model.budget import Budget, Clock, Progress, silent
from kdst_stream.model.design import Design, Link, RoundReport, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Method
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.paper.method import RoundingCover, check_size
from kdst_stream.solver.search import lower_bound, search
from kdst_stream.solver.warm import warm_up


class LiveDesign:
    """Call `start` once, then `apply` for edits. Use it from one thread at a time.

    After each call:
    1. layer l gives each terminal min(l, what it wants, what the network allows) disjoint paths;
    2. the terminals that the network cannot fully serve are exactly the degraded ones;
    3. `lower_bound` is proven for the network as it is now, or is None.
    After a fresh start or an improvement, no link can be dropped.
    """

    def __init__(
        self,
        problem: Problem,
        method: Method = "auto",
        seed: int = 0,
        clock: Clock = time.perf_counter,
        progress: Progress = silent,
    ) -> None:
        if method not in get_args(Method):
            raise InputError(f"method must be one of {', '.join(get_args(Method))}, not {method!r}")
        self._method, self._seed, self._clock, self._progress = method, seed, clock, progress
        self._problem = problem
        self._cover = None
        if method == "paper":
            check_size(problem)
        if method in ("paper", "rounding"):
            self._cover = RoundingCover(method == "paper", seed, progress)
        self._total = Total()
        self._bound: float | None = None
        self._proven_at = 0  # the easings that `_bound` has seen
        self._edits = 0
        self._rested_at: int | None = None  # the edits before an improvement that found nothing
        self._reports: Sequence[RoundReport] = ()
        self._links: list[Link] | None = None
        self.revision = 0

    def start(
        self, time_limit: float = 0.0, stored: Iterable[Link] = (), revision: int = 0
    ) -> Update:
        """Solve, or resume from the `stored` links of an earlier design and repair them."""
        if not time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        warm_up(self._progress)
        began, budget = self._clock(), Budget(time_limit, self._clock)
        self.revision = revision
        self._state = state = State(self._problem)
        if stored := list(stored):
            state.resume(stored)
            terminals = state.layers.hopeful([state.layers.graph.root])
            rounds = state.layers.mend(terminals, {}, self._cover).rounds
        else:
            self._solve(budget, timed=time_limit > 0)
            rounds = list(range(1, state.layers.wanted.max() + 1))
        state.take_stock(where(state.layers.wanted > 0))
        state.layers.journal.size[0] = 0
        links = state.links()
        update = self._report(
            "start", rounds, Changes(links, [], [], [x.cost for x in links]), began
        )
        self._links = links
        return update

    def prepare_for_edits(self) -> None:
        """Index the names now, so that the first edit need not."""
        topology = self._state.topology
        _ = topology.link_arc, topology.node_number

    def apply(self, edits: Sequence[Edit]) -> Update:
        """Make the edits and repair the design. A batch with an invalid edit changes nothing."""
        began, state = self._clock(), self._state
        check_batch(state.topology, edits)
        state.edit(edits)
        rounds = state.mend(self._cover)
        self._edits += len(edits)
        return self._report("repair", rounds, state.changes(), began)

    def improvement(self, avoid: Collection[str] = ()) -> Improvement:
        """A search for a cheaper design that buys none of the links `avoid`."""
        snapshot, barred = Snapshot(self._state), self._state.unbought_arcs(avoid)
        seed, exact = self._seed + self.revision, self._method == "exact"
        return Improvement(snapshot, barred, exact, seed, self._edits, self._progress)

    def adopt(
        self, proposal: Proposal, min_gain: float = 0.001, avoid: Collection[str] = ()
    ) -> Update | None:
        """Take what an improvement found, if it saves more than the share `min_gain`.

        Spare links go, and a better bound counts, whatever the saving. Returns None if nothing
        changed. The design is repaired for any edits made while the improvement ran, and is
        passed over if it then buys a link of `avoid`.
        """
        began, snapshot, bound = self._clock(), proposal.snapshot, self.lower_bound
        state, barred = self._state, self._state.unbought_arcs(avoid)
        taken = switch(state, snapshot, proposal.best, self.cost * (1 - min_gain), barred)
        if not taken and proposal.finished:
            self._rested_at = proposal.edits
        no_dearer = math.nextafter(self.cost, math.inf)
        taken = taken or switch(state, snapshot, proposal.trimmed, no_dearer, barred)
        if proposal.bound is not None and snapshot.easings == self._state.easings:
            self._bound, self._proven_at = max(proposal.bound, bound or 0.0), snapshot.easings
        if not taken and self.lower_bound == bound:
            return None
        return self._report("improve", [], self._state.changes(), began)

    @property
    def cost(self) -> float:
        return self._total.value

    @property
    def lower_bound(self) -> float | None:
        if self._bound is None or self._proven_at != self._state.easings:
            return None if self.cost else 0.0
        return min(self._bound, self.cost)

    @property
    def degraded_count(self) -> int:
        return len(self._state.shortfalls.entries)

    @property
    def settled(self) -> bool:
        """Whether another improvement like the last would be in vain until the next edit."""
        untouched = not self._edits and self.lower_bound == self.cost > 0
        return untouched or self._rested_at == self._edits

    def design(self) -> Design:
        topology = self._state.topology
        if self._links is None:
            self._links = self._state.links()
        return Design(
            topology.root_id,
            topology.k,
            topology.disjoint,
            self.cost,
            self.lower_bound,
            tuple(self._links),
            sorted(self._state.shortfalls.entries.values()),
            self._reports,
        )

    def problem(self) -> Problem:
        return self._state.topology.problem() if self._edits else self._problem

    def _solve(self, budget: Budget, timed: bool) -> None:
        layers, listed = self._state.layers, self._state.topology.listed
        if self._cover:
            layers.mend(layers.hopeful([layers.graph.root]), {}, self._cover)
        else:
            layers.paths[:] = path_counts(layers.graph, NETWORK, layers.wanted)
        instance, design = Snapshot(self._state).instance(), listed.copy()
        if self._cover:
            design[listed] = pruned(instance, layers.graph.round[listed] > 0)
            self._progress("proving a bound")
            self._bound = lower_bound(instance, design[listed])
        else:
            exact = self._method == "exact"
            design[listed], bound = search(
                instance, budget, self._seed, self._progress, exact=exact
            )
            self._bound = bound if timed else None
        layers.relabel(design, instance.need)

    def _report(
        self,
        reason: Literal["start", "repair", "improve"],
        rounds: list[int],
        changes: Changes,
        began: float,
    ) -> Update:
        self._total.add(changes.cost_terms)
        self.revision += 1
        self._links = None
        if self._cover:
            self._reports, self._cover.reports = self._cover.reports, []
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
            self.degraded_count,
            self._clock() - began,
            *self._state.shortfalls.report(),
            self._reports,
        )
