"""How the two threads of a search spend their time.

The prover raises the bound, dives, and branches once few arcs are undecided. The other thread
anneals, and dives as well when there is an LP solution to start from. Either can be the better
way on some network, so each gets turns, and the turns grow longer.
"""

from concurrent.futures import ThreadPoolExecutor

from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.branch.exact import branch_and_cut, undecided
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.improver import Improver

MOST_UNDECIDED = 2500  # arcs, for `auto` to branch
MOST_ENTRIES = 400_000  # in the LP's rows, for `auto` to branch
ROUGHLY, EXACTLY = 2e-4, 1e-12  # precisions of the LP, for diving and for proving


def run_workers(best: Incumbent, seed: int, exact: bool) -> None:
    """Improve `best` and its bound until its budget ends. `exact` branches whatever the size."""
    prover = _Prover(best, 2 * seed + 1, exact)
    with ThreadPoolExecutor(1, "kdst-prover") as pool:
        try:
            proving = pool.submit(prover.run)
            proving.add_done_callback(lambda _: best.budget.cancel())
            _improve(best, Improver(best, 2 * seed + 2), prover)
        finally:
            best.budget.cancel()
        proving.result()


def _improve(best: Incumbent, improver: Improver, prover: "_Prover") -> None:
    while not best.budget.spent:
        improver.anneal(best.budget)
        if prover.guide:
            improver.dive(prover.guide, best.budget)


class _Prover:
    def __init__(self, best: Incumbent, seed: int, exact: bool) -> None:
        self._best, self._exact, self._improver = best, exact, Improver(best, seed)
        self.guide: Relaxation | None = None  # a copy of the LP that nobody changes

    def run(self) -> None:
        best, budget, improver = self._best, self._best.budget, self._improver
        ascent = ascend(best.instance, budget.part(budget.left / 2))
        best.prove(ascent.dual.bound)
        lp, turn = Relaxation(best.instance, ascent), min(budget.left / 5, 2.0)
        while not budget.spent:
            solved = lp.converge(budget.part(turn), ROUGHLY, 5000, best.prove)
            if solved:
                lp.converge(budget.part(turn / 8), EXACTLY, 100, best.prove)
            if solved or lp.dual.bound > ascent.dual.bound:
                self.guide = lp.fork()
                improver.dive(lp, budget if solved else budget.part(turn))
            else:  # the LP is too slow here to be a guide
                instead = budget.part(4 * turn)
                while not instead.spent:
                    improver.anneal(instead)
            if self._exact and solved:
                self._branch(lp, budget)
            elif self._is_small(lp):
                self._branch(lp, budget.part(4 * turn))
            turn *= 1.5

    def _is_small(self, lp: Relaxation) -> bool:
        few_arcs = undecided(self._best, lp.dual).sum() < MOST_UNDECIDED
        return bool(few_arcs) and len(lp.cuts.variables) < MOST_ENTRIES

    def _branch(self, lp: Relaxation, budget: Budget) -> None:
        improver = self._improver
        improver.cuts = branch_and_cut(self._best, lp, improver.cuts, improver.local, budget)
