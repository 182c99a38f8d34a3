"""For what share of the time is each terminal cut off, and which parts add most to that?"""

from collections.abc import Sequence

import numpy as np

from kdst_stream.analysis.availability import fixed, rerouted
from kdst_stream.analysis.availability.answer import Availability, Culprit, Downtime
from kdst_stream.analysis.availability.bounds import CLOSE, EFFORT
from kdst_stream.analysis.availability.figures import HOURS_A_YEAR, FailureRates
from kdst_stream.analysis.availability.parts import FailingParts
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph, find_terminal
from kdst_stream.graph.digraph import where
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Floats, Ints

_MINUTES_A_YEAR = 60 * HOURS_A_YEAR
_NOISE = 1e-12  # of all downtime: less blame than this is an error of rounding


@collector_paused()
def availability(
    problem: Problem,
    design: Design,
    rates: FailureRates,
    top: int | None = None,
    only: Sequence[str] = (),
    effort: int = EFFORT,
) -> Availability:
    """The `top` worst of each kind, or all. `only` names the terminals to ask about."""
    flows = FlowGraph.of_design(problem, design.links)
    parts, asked = FailingParts(flows, rates), [find_terminal(problem, name) for name in only]
    terminals = np.unique(np.array(asked, np.int32)) if only else where(problem.wants != 0)
    is_fed = flows.path_counts()[terminals] > 0
    if design.trees is None:
        found = rerouted.outages(flows, parts, terminals[is_fed], effort)
        paths = "A terminal is up while any path of the design works, whatever its delay."
    else:
        found = fixed.outages(FixedPaths.of(flows, design.trees), parts, terminals[is_fed])
        paths = "A terminal is up while its red or its blue path works."
    low, high = np.ones((2, len(terminals)))
    low[is_fed], high[is_fed] = np.minimum(found.low, 1), np.minimum(found.high, 1)
    worst, names = np.argsort(-high, kind="stable")[:top], problem.network.nodes
    rows = zip(terminals[worst].tolist(), low[worst].tolist(), high[worst].tolist(), strict=True)
    blamed = where(found.blame > _NOISE * found.low.sum())
    by_kind = parts.by_kind(blamed[np.argsort(-found.blame[blamed], kind="stable")])
    links, nodes, groups = (_culprits(parts, found.blame, order[:top]) for order in by_kind)
    return Availability(
        terminals=[Downtime(names[t], x, y, y * _MINUTES_A_YEAR) for t, x, y in rows],
        terminal_count=len(terminals),
        loose_count=int(np.sum(high > low * (1 + CLOSE))),
        links=links,
        nodes=nodes,
        groups=groups,
        assumptions=[
            *rates.assumptions,
            "Failures are independent.",
            paths,
            "No repair by the watcher is counted: the design stays as it is.",
        ],
    )


def _culprits(parts: FailingParts, blame: Floats, order: Ints) -> list[Culprit]:
    down, minutes = -np.expm1(-parts.rate[order]), blame[order] * _MINUTES_A_YEAR
    return list(
        map(Culprit, map(parts.ids.__getitem__, order.tolist()), down.tolist(), minutes.tolist())
    )
