"""Divergent trees with as few conflicts as a short search can find.

Divergent trees know nothing of groups or delay. Where a terminal's two paths share a group or
exceed the limit, better ones are sought and grafted in, if the trees then still diverge and have
fewer conflicts. While there are better paths that would not take, it starts again from other trees,
and at the end it hangs single nodes from other links.
The work is counted in steps, so the result is the same on any machine.
"""

import numpy as np

from kdst_stream.analysis.machinery.routing import Router
from kdst_stream.analysis.machinery.upstream import Survey, Surveyor, Upstream
from kdst_stream.graph.digraph import NONE, where

_STARTS = 100
_SWEEPS = 6
_EFFORT = 1_000_000  # steps of a `Router`: about a second
_EFFORT_EACH = 50_000
_SURVEYED = 50  # steps of a `Surveyor`, in the time of one of those


class Grafter:
    def __init__(self, router: Router, divergent: Upstream) -> None:
        self._router, self._wiring = router, router.wiring
        self._surveyor = Surveyor(router, divergent)
        self._ideal: dict[int, list[list[int]]] = {}  # a terminal's paths, if it were alone
        self._steps = 0

    def run(self) -> Survey:
        chance, arcs = np.random.default_rng(0), where(self._wiring.serves)
        best = self._graft_all(self._surveyor.first)
        hopeful = self._could_be_better(best)
        for _ in range(_STARTS):
            if not hopeful or self._is_spent(share=0.5):
                break
            other = self._surveyor.survey(
                Upstream.divergent(self._wiring, chance.permutation(arcs))
            )
            if other and (other := self._graft_all(other)).score < best.score:
                best, hopeful = other, self._could_be_better(other)
        latest = best
        for _ in range(_SWEEPS if hopeful else 0):
            latest = self._graft_all(self._sweep(latest))
            best = min(best, latest, key=lambda survey: survey.score)
        return best

    def _is_spent(self, share: float = 1.0) -> bool:
        return self._steps + self._surveyor.steps // _SURVEYED > _EFFORT * share

    def _sweep(self, survey: Survey) -> Survey:
        """Try each link in each colour. A change that does no harm is kept: it may open a way."""
        wiring = self._wiring
        is_reached = survey.upstream.red[wiring.source] != NONE
        is_reached[np.isin(wiring.source, wiring.problem.roots)] = True
        for arc in where(wiring.serves[: len(wiring.link)] & is_reached).tolist():
            if self._is_spent():
                break
            for red, blue in ([arc], []), ([], [arc]):
                self._steps += 50
                tried = self._surveyor.survey(survey.upstream.grafted(wiring, red, blue))
                if tried and tried.score.in_all <= survey.score.in_all:
                    survey = tried
        return survey

    def _could_be_better(self, survey: Survey) -> bool:
        terminals = where(survey.in_conflict).tolist()
        return any(self._better_paths(survey, terminal) for terminal in terminals)

    def _graft_all(self, survey: Survey) -> Survey:
        before = None
        while survey is not before:
            before = survey
            for terminal in where(survey.in_conflict).tolist():
                if paths := self._better_paths(survey, terminal):
                    survey = self._graft(survey, paths)
        return survey

    def _better_paths(self, survey: Survey, terminal: int) -> list[list[int]] | None:
        if self._is_spent() or not survey.in_conflict[terminal]:
            return None
        router, paths = self._router, survey.upstream.paths(self._wiring, terminal)
        self._steps += 20 + 2 * sum(map(len, paths))
        if terminal not in self._ideal:
            found = router.improve(terminal, paths, _EFFORT_EACH)
            self._ideal[terminal] = found.paths
            self._steps += found.steps
        ideal = self._ideal[terminal]
        return ideal if router.score(ideal) < router.score(paths) else None

    def _graft(self, survey: Survey, paths: list[list[int]]) -> Survey:
        for red, blue in paths, paths[::-1]:
            self._steps += 50
            tried = self._surveyor.survey(survey.upstream.grafted(self._wiring, red, blue))
            if tried and tried.score < survey.score:
                return tried
        return survey
