"""A failure simulation plays each failure on a design, and checks or mends what is left.

No demand is stored. Where the design falls short, the network is asked how well it does under the
same failure, and only if it does better is there a fault.

The solver mends by it, and `verify` and the questions survey by it, so they cannot disagree on what
a failure does. `groups.py` plays the failures that take paths, and `delays.py` those that slow
them.
"""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.simulation.delays import Clocks, fail_way_in, route_design
from kdst_stream.evaluate.simulation.groups import (
    Suspects,
    find_suspects,
    lose_group,
    question,
    try_suspects,
)
from kdst_stream.evaluate.simulation.trial import CHECK, MEND, SURVEY, Findings, Trial
from kdst_stream.evaluate.trust import Trust, survey
from kdst_stream.graph.cheapest import Prices, Workspace
from kdst_stream.graph.compiler.jit import by_reference, kernel, wide
from kdst_stream.graph.digraph import IN, NONE, where
from kdst_stream.graph.failures import SLACK, Failures, Schedule
from kdst_stream.graph.reach import anchored
from kdst_stream.graph.residual import NETWORK, TRUSTED, WORK
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Ints

__all__ = ["CHECK", "MEND", "NEVER", "SLACK", "SURVEY", "Findings", "Simulation"]

NEVER = 1 << 62
FEW_GROUPS = 30  # up to so many, or as many a terminal, it does not pay to hear witnesses


@by_reference
class Simulation(NamedTuple):
    trial: Trial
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
        trial = Trial(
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
        return cls(trial, clocks, Suspects.of(schedule.groups), Prices(IN, last_round))

    @property
    def schedule(self) -> Schedule:
        return self.trial.schedule

    def run(self, mode: int, budget: Budget | None = None) -> Findings:
        """Play every failure on a design that has its disjoint paths: to MEND, or to SURVEY."""
        trial, journal, bought = self.trial, self.trial.space.journal, NONE
        witnesses = np.union1d(trial.trust.ranked, where(trial.need > 1))
        least = 0 if len(trial.trust.ranked) else FEW_GROUPS * len(witnesses)
        if trial.most < 2 or self.schedule.groups <= least:
            survey(trial.trust, trial.space, trial.most, budget)
            self._lose(np.arange(self.schedule.groups, dtype=np.int32), mode, budget)
            return self._keep_time(mode, budget)
        while bought != journal.size[0]:  # a purchase may have misled a witness, so hear all again
            bought = int(journal.size[0])
            trial.findings.clear()
            trial.harmless[:] = True
            survey(trial.trust, trial.space, trial.most, budget)
            in_slices(partial(_hear, self, witnesses, mode), len(witnesses), budget)
        return self._keep_time(mode, budget)

    def mend_after(self, heads: Ints) -> Findings:
        """`run(MEND)` for a design that was sound, until it lost some arcs into `heads`."""
        trial, due = self.trial, ~self.trial.harmless
        if not due.all():
            due[self.suspects.groups.nodes[: _suspect(self, heads)]] = True
        if len(trial.trust.ranked) and np.count_nonzero(due) > FEW_GROUPS:
            return self.run(MEND)
        trial.trust.note[:] = 0
        self._lose(where(due), MEND)
        return self._keep_time(MEND)

    def time(self, mode: int, budget: Budget | None = None) -> Findings:
        """Play every failure for its delay alone. The design may lack paths."""
        self.trial.findings.clear()
        return self._keep_time(mode, budget)

    def vital_arcs(self, budget: Budget | None) -> Ints:
        """After a whole run: some that cannot be spared, since late terminals hang on them."""
        self.clocks.is_vital[:] = False
        if (self.trial.findings.slowed_by != NONE).any():
            self.time(SURVEY, budget)
        return where(self.clocks.is_vital)

    def _lose(self, groups: Ints, mode: int, budget: Budget | None = None) -> None:
        self.trial.findings.clear()
        self.trial.harmless[groups] = True
        if self.trial.most > 1:
            in_slices(partial(_lose_groups, self, groups, mode), len(groups), budget)

    def warm_up(self) -> None:
        """Run the kernels that only a large network or a repair would."""
        nobody = np.empty(0, np.int32)
        _suspect(self, nobody)
        _hear(self, nobody, SURVEY, 0)
        self.run(SURVEY)

    def _keep_time(self, mode: int, budget: Budget | None = None) -> Findings:
        if self.clocks.limit < math.inf:
            in_slices(partial(_keep_times, self, mode), len(self.trial.need) + 1, budget)
        return self.trial.findings


@kernel
def _suspect(simulation: Simulation, heads: Ints) -> int:
    for head in heads:
        visit(simulation.trial.walk, wide(head))
    find_suspects(simulation.trial, simulation.suspects, wide(0))
    return empty(simulation.suspects.groups)


@kernel
def _lose_groups(simulation: Simulation, groups: Ints, mode: int, done: int) -> int:
    counts = simulation.trial.space.search.counts
    pause = counts[WORK] + SLICE
    while done < len(groups) and counts[WORK] < pause:
        lose_group(simulation.trial, simulation.prices, wide(groups[done]), wide(NONE), mode)
        done += 1
    return done


@kernel
def _hear(simulation: Simulation, witnesses: Ints, mode: int, done: int) -> int:
    trial, counts = simulation.trial, simulation.trial.space.search.counts
    pause = counts[WORK] + SLICE
    while done < len(witnesses) and counts[WORK] < pause:
        rank = wide(trial.trust.rank[witnesses[done]]) if len(trial.trust.rank) else wide(0)
        counts[TRUSTED] = rank
        question(trial, simulation.suspects, wide(witnesses[done]))
        try_suspects(trial, simulation.suspects, simulation.prices, rank, mode)
        done += 1
    return done


@kernel
def _keep_times(simulation: Simulation, mode: int, done: int) -> int:
    """The items are the nodes that the design reaches, from the root on, which has no way in."""
    trial, clocks, counts = (
        simulation.trial,
        simulation.clocks,
        simulation.trial.space.search.counts,
    )
    trial.stop[0], reached = counts[WORK] + SLICE, clocks.design.reached
    if not done:
        for arc in range(len(clocks.in_use)):
            clocks.in_use[arc] = False
        done = wide(route_design(trial, clocks, simulation.prices, mode))
    while 0 < done < reached.size[0] * clocks.any_guarded and counts[WORK] < trial.stop[0]:
        done += fail_way_in(trial, clocks, simulation.prices, wide(reached.nodes[done]), mode)
    trial.stop[0] = NEVER
    return done if done < max(1, reached.size[0] * clocks.any_guarded) else len(trial.need) + 1
