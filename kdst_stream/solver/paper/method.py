"""The `paper` and `rounding` methods, as ways to cover one round of `Layers`."""

from collections.abc import Callable

import numpy as np

from kdst_stream.graph.digraph import arcs_in_use
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import RoundReport
from kdst_stream.model.errors import InputError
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
_OPPOSITES = {
    "--pay once": "--pay each-way",
    "--risk-groups": "--risk-groups=",
    "--protected": "--protected=",
}


def check_terms(terms: Terms, method: str) -> None:
    if flags := terms.beyond_the_paper:
        raise InputError(
            f"the method {method!r} does not take {' or '.join(flags)}, which its guarantee does "
            "not cover. Use --method auto, or --method exact for a proof; or else "
            f"{' and '.join(map(_turning_off, flags))}"
        )


def _turning_off(flag: str) -> str:
    """A term that the data implies was never typed, so there is nothing to leave out."""
    return f"give {_OPPOSITES[flag]}" if flag in _OPPOSITES else f"leave out {flag}"


def check_size(problem: Problem) -> None:
    """Refuse a network whose completion would be too large for the simplex method."""
    network = problem.network
    forwarding = np.append(network.source, network.target[network.undirected])
    relays, terminals = (
        len(np.setdiff1d(forwarding, problem.roots)),
        np.count_nonzero(problem.wants),
    )
    if relays > MOST_RELAYS or terminals > MOST_TERMINALS:
        raise InputError(
            f"the method 'paper' takes up to {MOST_RELAYS} nodes that forward and "
            f"{MOST_TERMINALS:,} terminals; this network has {relays:,} and {terminals:,}. "
            "Use --method rounding for the same guarantee, or --method auto for a cheaper design"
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
        if not (short := len(problem.short())):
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
