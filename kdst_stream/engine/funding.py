"""A design under a budget: the search chooses what to buy, and an ordinary design is made of that.

So its rounds, its trees and its shortfalls come from the same code as any other design's, on a
network that has only what the money has bought.

The search knows nothing of delay or of trees. Under those terms an ordinary solve must then serve
whom the search chose, and if that takes more than the budget, the search is asked for less.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.engine.improvement import Snapshot
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.readiness import check_problem, expect_kernels
from kdst_stream.engine.state import State
from kdst_stream.graph.digraph import where
from kdst_stream.graph.network.naming import links_of
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.links import Link
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Method
from kdst_stream.solver.incumbent import ROUNDOFF
from kdst_stream.solver.prizes.search import best_for_funds

ATTEMPTS = 6  # to fit delay and trees into the budget


def funded(
    problem: Problem,
    method: Method,
    seed: int,
    time_limit: float,
    progress: Progress,
    earlier: Sequence[Link] = (),
    change_cost: float = 0.0,
) -> Design:
    """The most value that the budget of the problem's terms buys.

    An `earlier` plan stays if it is within the budget, has as much value, and the saving would not
    pay `change_cost` for each link that differs.
    """
    terms, funds = problem.terms, problem.terms.budget
    assert funds is not None
    if method in ("paper", "rounding"):
        raise InputError(f"{option('method', method)} takes no {option('budget')}")
    plain = replace(problem, terms=replace(terms, budget=None))
    check_problem(plain, method)
    expect_kernels(terms)
    budget, state = Budget(time_limit), State(plain)
    state.layers.paths[:] = state.layers.wanted  # the search counts what the network allows
    snapshot, layout = Snapshot(state), state.topology.layout
    instance, arcs = snapshot.instance(), where(snapshot.listed)
    entries = layout.entry(np.arange(len(problem.wants), dtype=np.int32))
    worth = np.zeros(len(instance.need))
    worth[entries] = problem.weights
    is_plain = terms.max_delay is None and not terms.trees

    share = budget if is_plain else budget.part(budget.left / 2)
    first = found = best_for_funds(instance, worth, funds, share, seed, progress, method == "exact")
    whole, offered = None, funds
    for left in range(0 if is_plain else ATTEMPTS, 0, -1):
        served = LiveDesign(replace(plain, wants=found.paths[entries]), seed=seed)
        served.start(budget.left / (2 * left))
        if served.cost <= funds:
            whole = served.design()
            break
        offered = min(offered, instance.cost_of(found.design)) * min(0.95, funds / served.cost)
        found = best_for_funds(instance, worth, offered, budget.part(budget.left / left), seed)
    if whole is None:  # a terminal may then be late or in conflict, and the design says so
        found = first
    bought = arcs[found.design]
    links = list(whole.links) if whole else links_of(state.topology, bought, np.ones_like(bought))
    design = _made_of(plain, links, whole, seed)
    if earlier:
        old = _made_of(plain, earlier, None, seed)
        changes = len({link.id for link in old.links} ^ {link.id for link in design.links})
        is_as_cheap = old.cost <= min(funds, design.cost + change_cost * changes)
        if is_as_cheap and problem.value_of(old) >= problem.value_of(design):
            design = old
    value = problem.value_of(design)
    is_as_good = value >= math.fsum((worth * first.paths).tolist()) * (1 - ROUNDOFF)
    design = replace(
        design,
        terms=terms,
        value=value,
        value_bound=value if first.value_bound <= value * (1 + ROUNDOFF) else first.value_bound,
        lower_bound=min(first.cost_bound, design.cost) if is_as_good else None,
    )
    return vouched(problem, design)


def _made_of(problem: Problem, links: Sequence[Link], start: Design | None, seed: int) -> Design:
    """The design that buys nothing but these links and their sites."""
    network, forwarding = problem.network, {link.source for link in links}
    size = 1 if problem.terms.pay == "once" else 3
    paid, nodes = {link.key[:size] for link in links}, network.nodes
    ends = list(
        zip(network.link_ids, network.source.tolist(), network.target.tolist(), strict=True)
    )
    forward, backward = (
        np.array([key[:size] not in paid for key in keys], np.bool_) & (problem.costs > 0)
        for keys in (
            ((id, nodes[source], nodes[target]) for id, source, target in ends),
            ((id, nodes[target], nodes[source]) for id, source, target in ends),
        )
    )
    is_closed = np.zeros(len(nodes), np.bool_)
    if problem.site_costs is not None:
        is_closed = (problem.site_costs > 0) & [node not in forwarding for node in nodes]
    barred = [forward | is_closed[network.source], backward | is_closed[network.target]]
    live = LiveDesign(replace(problem, tolls=np.where(barred, np.inf, 0.0)), seed=seed)
    live.start(stored=start.links if start else (), trees=start.trees if start else None)
    return live.design()
