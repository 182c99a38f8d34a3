"""The groups and failures that leave one terminal exposed or late.

A group can take two paths only if it has two arcs in their flow, and a failure can slow a terminal
only if it breaks its quickest path, so few of either need be tried.
"""

from collections import Counter
from collections.abc import Iterator

from kdst_stream.analysis.answers import Detour, Outage, Weaknesses
from kdst_stream.analysis.machinery.failures import Failures
from kdst_stream.analysis.machinery.timing import Timing
from kdst_stream.analysis.machinery.wiring import Wiring


class Examiner:
    """It goes by the arcs that are not hidden when it is asked."""

    def __init__(self, wiring: Wiring, terminal: int) -> None:
        self.wiring, self.terminal = wiring, terminal
        self._failures, self._timing = Failures(wiring), Timing(wiring)

    def weaknesses(self) -> Weaknesses:
        exposed = [] if self.wiring.problem.groups is None else list(self._outages())
        exposed.sort(key=lambda outage: (outage.paths, outage.group))
        if not self._timing.is_asked:
            return Weaknesses(exposed, [], None)
        detours = sorted(self._detours(), key=lambda detour: -detour.delay)
        late = [detour for detour in detours if detour.delay > self._timing.limit]
        return Weaknesses(exposed, late, detours[0] if detours else None)

    def _outages(self) -> Iterator[Outage]:
        wiring, failures, terminal = self.wiring, self._failures, self.terminal
        paths = wiring.path_count(terminal)
        flow = wiring.given(wiring.search.flow())
        for group, arcs in Counter(group for arc in flow for group in failures.groups[arc]).items():
            if arcs > 1:
                with wiring.without(failures.members[group]):
                    left = wiring.path_count(terminal)
                if left < paths - 1:
                    yield Outage(group, left)

    def _detours(self) -> Iterator[Detour]:
        """The quickest path as things are, and after each failure that leaves only slower ones."""
        wiring, failures, timing, terminal = (
            self.wiring,
            self._failures,
            self._timing,
            self.terminal,
        )
        if (path := timing.quickest(terminal)) is None:
            return
        yield Detour(None, least := timing.of(path))
        if wiring.wanted[terminal] < 2:
            return
        for failure, arc in failures.along(path).items():
            with wiring.without(failures.arcs(failure, arc)):
                detour = timing.quickest(terminal)
            if detour is not None and (delay := timing.of(detour)) > least:
                yield Detour(failure, delay)
