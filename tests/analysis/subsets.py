"""The best subset of a design for a budget, to hold `phases` against."""

from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem


def most_paths(problem: Problem, design: Design, budget: float) -> int:
    """The most link-disjoint paths that any of the design's links give for a budget.

    A MIP that shares nothing with `phases`: a flow to each terminal over bought links.
    """
    links, nodes = design.links, problem.network.nodes
    wanted = {nodes[t]: int(problem.wanted[t]) for t in np.flatnonzero(problem.wanted)}
    column: dict[object, int] = defaultdict(lambda: len(column))
    rows: dict[object, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for link in links:
        bought = column["bought", link.id if design.pay == "once" else link.key]
        rows["budget",][bought] += link.cost
        for terminal in wanted:
            flow = column["flow", terminal, link.key]
            rows["room", terminal, link.key].update({flow: 1, bought: -1})
            for node, sign in (link.target, 1), (link.source, -1):
                if node not in design.roots:
                    rows["balance", terminal, node][flow] += sign
    for terminal in wanted:
        rows["balance", terminal, terminal][column["paths", terminal]] = -1
    matrix = dok_array((len(rows), len(column)))
    for i, row in enumerate(rows.values()):
        matrix[i, list(row)] = list(row.values())
    least = [0 if kind == "balance" else -np.inf for kind, *_ in rows]
    most = [budget if kind == "budget" else 0 for kind, *_ in rows]
    result = milp(
        [-(kind == "paths") for kind, *_ in column],
        constraints=LinearConstraint(matrix, least, most),
        integrality=[kind != "flow" for kind, *_ in column],
        bounds=Bounds(0, [wanted[key[1]] if key[0] == "paths" else 1 for key in column]),
    )
    return round(-result.fun)
