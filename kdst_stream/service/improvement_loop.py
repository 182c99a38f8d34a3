"""A live design with its background improvement: what both watch loops have in common.

Repairs run on the caller's thread. An improvement searches a snapshot on a thread of its own, so
a repair never waits for one, and its result is adopted only when the caller has no edit in hand.
"""

import math
import time
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.budget import Budget, Clock, Progress, silent
from kdst_stream.model.design import Design, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Course
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Method
from kdst_stream.service.health import Losses
from kdst_stream.service.hold_down import HoldDown
from kdst_stream.service.pacing import utc_now

if TYPE_CHECKING:
    from kdst_stream.engine.improvement import Proposal
    from kdst_stream.engine.ledger import Share

_CALM = 0.25  # seconds without an edit before a search starts...
_OVERDUE = 10.0  # ...unless edits have kept one from starting for this long
_MOVE_SHARE = 0.2  # of what the design pays for a terminal


@dataclass(frozen=True)
class Policy:
    method: Method = "auto"
    seed: int = 0
    time_limit: float = 10.0  # of one search
    improve: bool = True
    min_gain: float = 0.001  # a share of the cost
    hold_down: float = 60.0
    change_cost: float = 0.0  # that an improvement must save for each link it adds or removes
    move_cost: float | None = None  # and for each move in its trees; by default see _MOVE_SHARE

    def __post_init__(self) -> None:
        for name in "time_limit", "min_gain", "hold_down", "change_cost", "move_cost":
            value = getattr(self, name)
            if (name, value) != ("move_cost", None) and not (
                isinstance(value, Real) and float(value) >= 0
            ):
                raise InputError(f"{name} must be a number from 0, not {value!r}")


class Earlier(NamedTuple):
    """A plan to start from."""

    plan: Design
    change_cost: float | None  # by default a share of its usual link


def solve_once(
    problem: Problem, policy: Policy, progress: Progress, earlier: Earlier | None = None
) -> tuple[Design, float]:
    """A design that will see no edit, and the seconds that the engine took."""
    from kdst_stream.engine.live import LiveDesign

    began, seconds, kept, change_cost = time.perf_counter(), None, None, 0.0
    if earlier:
        from kdst_stream.engine.keeping import Kept

        kept = Kept(problem, earlier.plan)
        change_cost = kept.usual_change_cost if earlier.change_cost is None else earlier.change_cost
    if problem.terms.budget is not None:
        from kdst_stream.engine.funding import funded

        start = kept.links if kept else ()
        method, seed, limit = policy.method, policy.seed, policy.time_limit
        design = funded(problem, method, seed, limit, progress, start, change_cost)
    else:
        live = LiveDesign(problem, policy.method, policy.seed, progress=progress)
        if kept:
            design = kept.solved(live, policy.time_limit, change_cost)
        else:
            seconds, design = live.start(policy.time_limit).seconds, live.design()
    refuse_twins(problem.network, design.links)
    return kept.compared(design) if kept else design, seconds or time.perf_counter() - began


class _RunningSearch(NamedTuple):
    result: "Future[Proposal]"
    budget: Budget


class ImprovementLoop:
    def __init__(
        self,
        problem: Problem,
        policy: Policy,
        down: Iterable[str] = (),
        clock: Clock = time.monotonic,
        progress: Progress = silent,
        share: "Share | None" = None,
    ) -> None:
        """A feed has a `share` of the links, and holds room in it with each update."""
        from kdst_stream.engine.confinement import Confinement
        from kdst_stream.engine.live import LiveDesign

        self._progress, self.terms, self._share = progress, problem.terms, share
        self._confinement = None
        if share:
            of_links = share.directions.learn(problem)
            self._confinement = Confinement(share.directions, of_links, share.room)
        self.live = LiveDesign(
            problem,
            policy.method,
            policy.seed,
            progress=lambda line: self._progress(line),
            confinement=self._confinement,
        )
        self._policy, self._clock, self._roots = policy, clock, problem.terms.roots
        network = problem.network
        self._ambiguities = sum(
            x.topic in ("values", "mirrors") for x in network.reading.ambiguities
        )
        links, nodes = {*down, *network.drained_links}, set(network.drained_nodes)
        if network.down:
            links, nodes = links | network.down.links, nodes | network.down.nodes
        self._hold_down = HoldDown(policy.hold_down, links, nodes, self.live.links_at)
        self._search: _RunningSearch | None = None
        self._released = False  # a held link became free since the last search began
        self._edited_at = self._searched_at = clock() - _CALM

    def start(
        self, time_limit: float, stored: Iterable[Link] = (), trees: TreePair | None = None
    ) -> Update:
        update = self.live.start(time_limit, stored, trees=trees)
        self.live.prepare_for_edits()
        if update.steps:
            whole = [self.live.routes()], [self.live.design().unprotected]
            update = replace(update, routes=whole[0], unprotected=whole[1])
        self._progress = silent  # from now on, the updates tell what happens
        return self._stamped(update)

    def repair(self, edits: Sequence[Edit]) -> Update:
        if self._share:
            self._share.directions.notice(edits, self.terms)
        update = self.live.apply(edits)
        self._edited_at = self._clock()
        self._hold_down.notice(self.live.last_edits, self._edited_at)
        return self._stamped(update)

    def relocate(self, course: Course | None, cause: str) -> Update | None:
        update = self.live.relocate(course, cause)
        return update and self._stamped(update)

    def improve(self) -> Update | None:
        """Adopt the search that has ended, or start one if that may pay. Never waits."""
        if self._search is None:
            self._consider_search(self._clock())
        elif self._search.result.done():
            search, self._search = self._search, None
            self._searched_at = self._clock()
            proposal = search.result.result()
            held = self._hold_down.held
            update = self.live.adopt(proposal, self._policy.min_gain, held, self._move_cost(held))
            return update and self._stamped(update)
        return None

    def improve_last(self) -> Update | None:
        """Search once more and take any saving that pays for its changes, by any link."""
        self.close()
        if not self._policy.improve:
            return None
        improvement = self.live.improvement(change_cost=self._policy.change_cost)
        proposal = improvement.run(Budget(self._policy.time_limit))
        update = self.live.adopt(proposal, min_gain=0.0)
        return update and self._stamped(update)

    def losses(self) -> Losses:
        """Those that the engine knows of."""
        left = self.live.roots
        return Losses(
            [root for root in self._roots if root not in left], ambiguities=self._ambiguities
        )

    @property
    def searching(self) -> bool:
        return self._search is not None

    def hurry(self) -> None:
        """End the search soon. What it has found by then is adopted as usual."""
        if self._search:
            self._search.budget.cancel()

    def close(self) -> None:
        if self._search:
            self._search.budget.abandon()
            self._search = None

    def _move_cost(self, held: Collection[str]) -> float:
        """A repair may have needed a link that is held down. Nobody else is moved on to it."""
        if self.terms.trees and self.live.uses_any(held):
            return math.inf
        usual = _MOVE_SHARE * self.live.cost / max(1, self.live.terminal_count)
        return usual if self._policy.move_cost is None else self._policy.move_cost

    def _consider_search(self, now: float) -> None:
        self._released |= self._hold_down.release(now)
        promising = self._policy.improve and (self._released or not self.live.settled)
        if promising and (now >= self._edited_at + _CALM or now >= self._searched_at + _OVERDUE):
            held, budget = self._hold_down.held, Budget(self._policy.time_limit)
            worker = ThreadPoolExecutor(1, "improve")
            improvement = self.live.improvement(held, self._policy.change_cost)
            self._search = _RunningSearch(worker.submit(improvement.run, budget), budget)
            worker.shutdown(wait=False)  # a design at rest keeps no thread
            self._released = False

    def _stamped(self, update: Update) -> Update:
        if self._share and self._confinement:
            self._share.hold(self._confinement.use)
        return replace(update, time=utc_now())
