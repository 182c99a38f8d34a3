"""What the trial of one failure works with, and where it leaves what it finds.

A failure is played on the design's own graph: its arcs are hidden, the terminals that it may touch
are looked at, and the arcs are shown again. Nothing is copied, so a trial costs only what it meets.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.trust import Trust
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.compiler.jit import by_reference, step
from kdst_stream.graph.digraph import HIDDEN, NONE, Graph
from kdst_stream.graph.failures import Schedule
from kdst_stream.graph.walk import Walk
from kdst_stream.model.types import Bools, Floats, Ints

CHECK, MEND, SURVEY = range(3)  # at a fault: stop, buy what is lacking, or note it and go on


@by_reference
class Findings(NamedTuple):
    """By node, the worst that any failure since `clear` did to it. A failure is NONE for none."""

    paths: Ints  # that are left without `group`
    group: Ints  # that takes more than one path
    delay: Floats  # under the failure `slowed_by`, if that is over the limit
    slowed_by: Ints
    wronged_by: Ints  # a failure under which the network does better for it than the design

    @classmethod
    def of(cls, nodes: int) -> Self:
        paths, group, slowed_by, wronged_by = np.full((4, nodes), NONE, np.int32)
        return cls(paths, group, np.zeros(nodes), slowed_by, wronged_by)

    def clear(self) -> None:
        self.group[:] = self.slowed_by[:] = self.wronged_by[:] = NONE


@by_reference
class Trial(NamedTuple):
    space: Workspace  # the design's own, but for what its search has proven
    schedule: Schedule
    need: Ints
    most: int  # the largest need
    trust: Trust
    walk: Walk
    aside: Walk  # of nodes, for as long as one failure lasts
    findings: Findings
    harmless: Bools  # by group: when last played, it left no terminal short
    blame: Ints  # by arc: the failure that it was last bought or kept for, or NONE
    culprit: Ints  # one cell: the failure at which a check last stopped
    stop: NDArray[np.int64]  # one cell: the tally of work at which mending for delay pauses


@step
def hide(graph: Graph, arcs: Ints) -> None:
    for arc in arcs:
        graph.round[arc] += HIDDEN


@step
def show(graph: Graph, arcs: Ints) -> None:
    for arc in arcs:
        graph.round[arc] -= HIDDEN


@step
def lay_blame(trial: Trial, since: int, failure: int) -> None:
    """The arcs in the journal from entry `since` on were bought for this failure."""
    for arc in trial.space.journal.arc[since : trial.space.journal.size[0]]:
        trial.blame[arc] = failure
