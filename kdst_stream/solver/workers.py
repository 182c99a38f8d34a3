"""How the two threads of a search spend their time.

The prover raises the bound, dives, and branches once few arcs are undecided. The other thread
anneals, and dives as well when there is an LP solution to start from. Either can be the better
way on some network, so each gets turns, and the turns grow longer. On a large instance a dive may
be too slow; the prover then passes on hints, from which the other thread builds and anneals.
Under a delay limit the bound is the weaker side, and the prover gives it all its time.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np

from kdst_stream.graph.slices import OutOfTimeError
from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.ascent import Ascent, ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.branch.exact import branch_and_cut, undecided
from kdst_stream.solver.branch.forks import branch_on_lp
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.guidance import Hint
from kdst_stream.solver.local.improver import Improver

MOST_UNDECIDED = 2500  # arcs, for `auto` to branch
MOST_ENTRIES = 400_000  # in the LP's rows, for `auto` to branch
SLOW = 0.05  # seconds for one iteration of a large LP, beyond which dives do not pay
ROUGHLY, EXACTLY = 2e-4, 1e-12  # precisions of the LP, for diving and for proving
FIRST_ITERATIONS, TIGHTENINGS = 40, 60  # of the LP under a delay limit, before it branches


def run_workers(best: Incumbent, seed: int, exact: bool) -> None:
    """Improve `best` and its bound until its budget ends. `exact` branches whatever the size."""
    prover = _Prover(best, 2 * seed + 1, exact)
    side_by_side(
        best.budget, prover.run, lambda: _improve(best, Improver.of(best, 2 * seed + 2), prover)
    )


def side_by_side(
    budget: Budget, prove: Callable[[], None], improve: Callable[[], None], head_start: float = 0.0
) -> None:
    """Whichever ends first, or fails, ends the other. The proof has `head_start` seconds alone."""
    with ThreadPoolExecutor(1, "kdst-prover") as pool:
        try:
            proving = pool.submit(prove)
            proving.add_done_callback(lambda _: budget.cancel())
            wait([proving], head_start)
            with suppress(OutOfTimeError):
                improve()
        finally:
            budget.cancel()
        with suppress(OutOfTimeError):
            proving.result()


def _improve(best: Incumbent, improver: Improver, prover: "_Prover") -> None:
    """The thread that anneals. It follows whatever the prover has published so far."""
    half_time, built_from = best.budget.left / 2, None
    while not best.budget.spent:
        hint = prover.hint
        # A design that is built afresh needs time to catch up with the best one.
        if hint and hint is not built_from and best.budget.left > half_time:
            improver.rebuild(hint, best.budget)
            built_from = hint
        elif hint:
            improver.focus(hint)
        improver.anneal(best.budget)
        if prover.guide:
            improver.dive(prover.guide, best.budget)


class _Prover:
    """The thread that owns the LP. The other reads only its `guide` and its `hint`."""

    def __init__(self, best: Incumbent, seed: int, exact: bool) -> None:
        self._best, self._exact, self._improver = best, exact, Improver.of(best, seed)
        self._rng = np.random.default_rng(abs(seed))
        self.guide: Relaxation | None = None  # a copy of the LP that nobody changes
        self.hint: Hint | None = None

    def run(self) -> None:
        """Ascend, and then take turns of: solve the LP, use it for a design, branch."""
        best, budget, improver = self._best, self._best.budget, self._improver
        ascent = self._ascend()
        instance, turn = best.instance, min(budget.left / 5, 2.0)
        if instance.is_large:
            self.hint = Hint.of_ascent(instance, ascent.dual)
        lp = Relaxation(instance, ascent, gap=1 - best.bound / best.cost if best.cost else 1.0)
        if instance.is_timed and not instance.is_large:
            self._tighten(lp)
            branch_on_lp(best, lp, improver.local)
        while not budget.spent:
            bound, iterations = best.bound, lp.iterations
            solved = lp.converge(budget.part(turn), ROUGHLY, 5000, best.prove)
            if solved:
                lp.converge(budget.part(turn / 8), EXACTLY, 100, best.prove)
            slow = instance.is_large and turn > SLOW * (lp.iterations - iterations)
            slow |= not improver.dives_early
            gaining = best.bound - bound > improver.worthwhile * (best.cost - bound)
            if instance.is_large and (solved or gaining):
                self.hint = Hint.of_lp(instance, lp.dual, lp.x)
            if solved or (lp.dual.bound > ascent.dual.bound and not slow):
                self.guide = lp.fork()
                improver.dive(lp, budget if solved else budget.part(turn))
            elif not (slow and gaining):  # the LP is too slow here to be a guide
                self._anneal(budget.part(4 * turn))
            if self._exact and solved:
                self._branch(lp, budget)
            elif self._is_small(lp):
                self._branch(lp, budget.part(4 * turn))
            turn *= 1.5

    def _ascend(self) -> Ascent:
        """Round rings its last cuts are large and worth little, so the LP takes over early."""
        instance, budget = self._best.instance, self._best.budget
        has_rings = instance.is_large and instance.need.max() > 1
        share = budget.part(budget.left / (8 if has_rings else 2))
        ascents = [ascend(instance, share)]
        if has_rings and instance.label is None and not share.spent:
            ascents.append(ascend(instance, share, tree_first=True))
        ascent = max(ascents, key=lambda ascent: ascent.dual.bound)
        self._best.prove(ascent.dual.bound)
        return ascent

    def _tighten(self, lp: Relaxation) -> None:
        """Add {0, 1/2}-cuts, in turns with a few iterations, until no more are found."""
        best, budget = self._best, self._best.budget
        lp.converge(budget, 10 * ROUGHLY, FIRST_ITERATIONS, best.prove)
        self.guide = lp.fork()
        for _ in range(TIGHTENINGS):
            is_tighter = not budget.spent and lp.tighten(self._rng)
            if lp.converge(budget, ROUGHLY, 4, best.prove) and not is_tighter:
                break

    def _anneal(self, budget: Budget) -> None:
        if self.hint:
            self._improver.focus(self.hint)
        while not budget.spent:
            self._improver.anneal(budget)

    def _is_small(self, lp: Relaxation) -> bool:
        """Whether SCIP has a fair chance with what the reduced costs leave open."""
        few_arcs = undecided(self._best, lp.dual).sum() < MOST_UNDECIDED
        return bool(few_arcs) and len(lp.cuts.variables) < MOST_ENTRIES

    def _branch(self, lp: Relaxation, budget: Budget) -> None:
        improver = self._improver
        improver.cuts = branch_and_cut(self._best, lp, improver.cuts, improver.local, budget)
