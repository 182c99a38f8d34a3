"""A drill plays each failure on a design, and checks or mends what is left.

No demand is stored. Where the design falls short, the network is asked how well it does under the
same failure, and only if it does better is there a fault.
"""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.cheapest import Prices, Workspace
from kdst_stream.graph.compiler.jit import kernel, wide
from kdst_stream.graph.compiler.reference import by_reference
from kdst_stream.graph.digraph import IN, NONE, where
from kdst_stream.graph.failures import SLACK, Failures, Schedule
from kdst_stream.graph.reach import anchored
from kdst_stream.graph.residual import NETWORK, TRUSTED, WORK
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Ints
from kdst_stream.solver.failures.delays import Clocks, fail_way_in, route_design
from kdst_stream.solver.failures.groups import (
    Suspects,
    find_suspects,
    lose_group,
    question,
    try_suspects,
)
from kdst_stream.solver.failures.stage import CHECK, MEND, SURVEY, Findings, Stage
from kdst_stream.solver.trust import Trust, survey

__all__ = ["CHECK", "MEND", "NEVER", "SLACK", "SURVEY", "Drill", "Findings"]

NEVER = 1 << 62
FEW_GROUPS = 30  # up to so many, it does not pay to work out whom to trust


@by_reference
class Drill(NamedTuple):
    stage: Stage
    clocks: Clocks
    suspects: Suspects
    prices: Prices  # the true ones

    @classmethod
    def of(
        cls,
        space: Workspace,
        failures: Failures,
        need: Ints,
        last_round: int,
        trust: Trust | None = None,
        stop: NDArray[np.int64] | None = None,
    ) -> Self:
        """A local search shares its `trust`, and the cell that says when a move must `stop`."""
        graph, nodes, schedule = space.graph, len(need), failures.schedule()
        if trust is None:
            trust = Trust.of(graph, anchored(graph, NETWORK, need) * bool(schedule.groups))
        search = space.search._replace(proven=np.zeros(nodes, np.int32), rank=trust.rank)
        stage = Stage(
            space=space._replace(search=search),
            schedule=schedule,
            need=need,
            most=int(need.max()),
            trust=trust,
            walk=Walk.of(nodes),
            aside=Walk.of(nodes),
            findings=Findings.of(nodes),
            harmless=np.zeros(schedule.groups, np.bool_),
            blame=np.full(len(graph.tail), NONE, np.int32),
            culprit=np.full(1, NONE, np.int32),
            stop=np.array([NEVER]) if stop is None else stop,
        )
        clocks = Clocks.of(graph, failures, len(schedule.start) - 1)
        return cls(stage, clocks, Suspects.of(schedule.groups), Prices(IN, last_round))

    @property
    def schedule(self) -> Schedule:
        return self.stage.schedule

    def run(self, mode: int, budget: Budget | None = None) -> Findings:
        """Play every failure on a design that has its disjoint paths: to MEND, or to SURVEY."""
        stage, journal, bought = self.stage, self.stage.space.journal, NONE
        if stage.most < 2 or not (self.schedule.groups and len(stage.trust.ranked)):
            survey(stage.trust, stage.space, stage.most, budget)
            self._lose(np.arange(self.schedule.groups, dtype=np.int32), mode, budget)
            return self._keep_time(mode, budget)
        witnesses = np.union1d(stage.trust.ranked, where(stage.need > 1))
        while bought != (bought := int(journal.size[0])):  # a purchase may have misled a witness
            stage.findings.clear()
            stage.harmless[:] = True
            survey(stage.trust, stage.space, stage.most, budget)
            in_slices(partial(_hear, self, witnesses, mode), len(witnesses), budget)
        return self._keep_time(mode, budget)

    def mend_after(self, heads: Ints) -> Findings:
        """`run(MEND)` for a design that was sound, until it lost some arcs into `heads`."""
        stage, due = self.stage, ~self.stage.harmless
        if not due.all():
            due[self.suspects.groups.nodes[: _suspect(self, heads)]] = True
        if len(stage.trust.ranked) and np.count_nonzero(due) > FEW_GROUPS:
            return self.run(MEND)
        stage.trust.note[:] = 0
        self._lose(where(due), MEND)
        return self._keep_time(MEND)

    def time(self, mode: int, budget: Budget | None = None) -> Findings:
        """Play every failure for its delay alone. The design may lack paths."""
        self.stage.findings.clear()
        return self._keep_time(mode, budget)

    def _lose(self, groups: Ints, mode: int, budget: Budget | None = None) -> None:
        self.stage.findings.clear()
        self.stage.harmless[groups] = True
        if self.stage.most > 1:
            in_slices(partial(_lose_groups, self, groups, mode), len(groups), budget)

    def warm_up(self) -> None:
        """Run the kernels that only a large network or a repair would."""
        nobody = np.empty(0, np.int32)
        _suspect(self, nobody)
        _hear(self, nobody, SURVEY, 0)
        self.run(SURVEY)

    def _keep_time(self, mode: int, budget: Budget | None = None) -> Findings:
        if self.clocks.limit < math.inf:
            in_slices(partial(_keep_times, self, mode), len(self.stage.need) + 1, budget)
        return self.stage.findings


@kernel
def _suspect(drill: Drill, heads: Ints) -> int:
    for head in heads:
        visit(drill.stage.walk, wide(head))
    find_suspects(drill.stage, drill.suspects, wide(0))
    return empty(drill.suspects.groups)


@kernel
def _lose_groups(drill: Drill, groups: Ints, mode: int, done: int) -> int:
    counts = drill.stage.space.search.counts
    pause = counts[WORK] + SLICE
    while done < len(groups) and counts[WORK] < pause:
        lose_group(drill.stage, drill.prices, wide(groups[done]), wide(NONE), mode)
        done += 1
    return done


@kernel
def _hear(drill: Drill, witnesses: Ints, mode: int, done: int) -> int:
    stage, counts = drill.stage, drill.stage.space.search.counts
    pause = counts[WORK] + SLICE
    while done < len(witnesses) and counts[WORK] < pause:
        counts[TRUSTED] = rank = wide(stage.trust.rank[witnesses[done]])
        question(stage, drill.suspects, wide(witnesses[done]))
        try_suspects(stage, drill.suspects, drill.prices, rank, mode)
        done += 1
    return done


@kernel
def _keep_times(drill: Drill, mode: int, done: int) -> int:
    """The items are the nodes that the design reaches, from the root on, which has no way in."""
    stage, clocks, counts = drill.stage, drill.clocks, drill.stage.space.search.counts
    stage.stop[0], reached = counts[WORK] + SLICE, clocks.design.reached
    if not done:
        for arc in range(len(clocks.in_use)):
            clocks.in_use[arc] = False
        done = wide(route_design(stage, clocks, drill.prices, mode))
    while 0 < done < reached.size[0] * clocks.any_guarded and counts[WORK] < stage.stop[0]:
        done += fail_way_in(stage, clocks, drill.prices, wide(reached.nodes[done]), mode)
    stage.stop[0] = NEVER
    return done if done < max(1, reached.size[0] * clocks.any_guarded) else len(stage.need) + 1
