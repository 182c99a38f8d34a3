"""No import writes by a plan that another import has outdated.

The journal counts the transactions of all imports. An import reads that count before it plans.
Each of its transactions locks the journal, and is rolled back unless the count has risen by its own
steps alone. So safety needs no clock, and there is no lock for a dead importer to leave behind.
The clock is only for courtesy: an import that was heard of just now is left to finish.
"""

from collections.abc import Callable
from time import monotonic, sleep
from typing import TypeVar

from kdst_stream.adapters.neo4j.changing.turns import Turns
from kdst_stream.adapters.neo4j.connection.client import Run
from kdst_stream.model.errors import KdstError
from kdst_stream.model.options import option

T = TypeVar("T")

SILENCE = 5.0  # seconds after which an unfinished import is taken for dead
_INTERVAL = 0.1


class Outdated(KdstError):
    """What a plan was made from has changed."""


class Steps:
    def __init__(self, turns: Turns) -> None:
        """Wait until no other import is at work. Plan only after this."""
        self._turns, self.taken = turns, 0
        self._start = self._await_others()

    def take(self, work: Callable[[Run], T]) -> T:
        def fenced(run: Run) -> T:
            if run("import/step")[0]["steps"] != self._start + self.taken:
                raise Outdated("another import has taken over")
            return work(run)

        result = self._turns.transact(fenced)
        self.taken += 1
        return result

    def _await_others(self) -> int:
        turns, began, first = self._turns, monotonic(), None
        while True:
            [(steps, silence)] = turns.client.run("import/last_step")
            if silence is None or not 0 <= silence < SILENCE:
                return int(steps)
            if first is None:
                first = steps
                turns.note("waiting for another import")
            if steps != first and monotonic() - began > turns.patience:  # it is alive
                raise KdstError(
                    f"another import is under way; gave up after {turns.patience:g} s, which "
                    f"{option('wait')} changes"
                )
            sleep(_INTERVAL)
