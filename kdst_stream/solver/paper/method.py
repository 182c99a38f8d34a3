"""The `paper` and `rounding` methods, as ways to cover one round of `Layers`.

A round must give one more arc to each tight set. Both methods solve that hitting-set LP and round
it at random; `paper` first builds the auxiliary graph G^F, whose LP has the same optimum. Their
guarantee is for a price on each arc and nothing else, so they refuse the other terms.
"""

from collections.abc import Callable

import numpy as np

from kdst_stream.graph.digraph import arcs_in_use
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import RoundReport
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.paper.augmentation import Augmentation
from kdst_stream.solver.paper.completion import Completion
from kdst_stream.solver.paper.covering import round_lp, solve_lp
from kdst_stream.solver.rounds import Layers

MOST_RELAYS, MOST_TERMINALS = 64, 1200


def check_terms(terms: Terms, method: str) -> None:
    """Refuse the terms that change what a design costs, or what it must survive."""
    # Each has whether it is in force, and what turns it off if the data may have implied it.
    # Such a term was never typed, so there would be nothing to leave out.
    beyond_the_paper = {
        option("pay", "once"): (terms.pay == "once", option("pay", "each-way")),
        option("site_cost"): (terms.site_cost is not None, None),
        option("risk_groups"): (terms.risk_groups is not None, option("risk_groups", "")),
        option("max_delay"): (terms.max_delay is not None, None),
        option("protected"): (terms.protected is not None, option("protected", "")),
        option("trees", True): (terms.trees, None),
    }
    remedies = {
        term: f"give {opposite}" if opposite else f"leave out {term}"
        for term, (in_force, opposite) in beyond_the_paper.items()
        if in_force
    }
    if remedies:
        raise InputError(
            f"the method {method!r} does not take {' or '.join(remedies)}, which its guarantee "
            f"does not cover. Use {option('method', 'auto')}, or {option('method', 'exact')} for "
            f"a proof; or else {' and '.join(remedies.values())}"
        )


def check_size(problem: Problem) -> None:
    """Refuse a network whose completion would be too large for the simplex method."""
    network = problem.network
    forwarding = np.append(network.source, network.target[network.undirected])
    relays = len(np.setdiff1d(forwarding, problem.roots))
    terminals = np.count_nonzero(problem.wants)
    if relays > MOST_RELAYS or terminals > MOST_TERMINALS:
        raise InputError(
            f"the method 'paper' takes up to {MOST_RELAYS} nodes that forward and "
            f"{MOST_TERMINALS:,} terminals; this network has {relays:,} and {terminals:,}. "
            f"Use {option('method', 'rounding')} for the same guarantee, or "
            f"{option('method', 'auto')} for a cheaper design"
        )


class RoundingCover:
    """Covers a round by LP and rounding: on G^F if `complete`, else on the network itself."""

    def __init__(self, complete: bool, seed: int, progress: Progress) -> None:
        self._complete, self._progress = complete, progress
        self._rng = np.random.default_rng(abs(seed))
        self.reports: list[RoundReport] = []

    def __call__(self, layers: Layers, level: int, short: Ints) -> None:
        arcs, problem = _augmentation(layers, level, short)
        cover = self.cover(problem.with_sinks() if self._complete else problem, level)[: len(arcs)]
        needed = pruned(problem.instance, cover | problem.owned) & ~problem.owned
        layers.extend(level, arcs[needed], short)

    def cover(self, problem: Augmentation, level: int) -> Bools:
        """The paper's Algorithm 2. Covering the strict cores ends its loop after one turn."""
        short = len(problem.short())
        if not short:
            self.reports.append(RoundReport(level, 0, 0.0, 0, 0, 0.0))
            return np.zeros_like(problem.owned)

        def tell(text: str) -> None:
            self._progress(f"round {level}, {short:,} terminals short: {text}")

        tell("building the LP")
        instance, real_arcs = self._graph_to_cover(problem)
        lp = solve_lp(instance, tell)
        chosen, attempts = round_lp(
            instance, lp, lambda chosen: not len(problem.short(real_arcs(chosen))), self._rng
        )
        cover = real_arcs(chosen)
        cost = problem.instance.cost_of(cover)
        self.reports.append(RoundReport(level, short, lp.value, lp.cuts, attempts, cost))
        return cover

    def _graph_to_cover(self, problem: Augmentation) -> tuple[Instance, Callable[[Bools], Bools]]:
        if not self._complete:
            return problem.instance, lambda chosen: chosen
        completion = Completion(problem)
        return completion.instance, completion.real_arcs


def _augmentation(layers: Layers, level: int, short: Ints) -> tuple[Ints, Augmentation]:
    """The round's problem on just the nodes that matter, and its arcs' numbers in the graph."""
    graph = layers.graph
    arcs = arcs_in_use(graph)
    nodes = np.unique(np.concatenate([[graph.root], graph.tail[arcs], short]))
    arcs = arcs[np.isin(graph.head[arcs], nodes)]
    tail, head = (
        np.searchsorted(nodes, x[arcs]).astype(np.int32) for x in (graph.tail, graph.head)
    )
    need, owned = (level * np.isin(nodes, short)).astype(np.int32), graph.round[arcs] > 0
    root = int(np.searchsorted(nodes, graph.root))
    return arcs, Augmentation(Instance(root, tail, head, graph.cost[arcs] * ~owned, need), owned)
