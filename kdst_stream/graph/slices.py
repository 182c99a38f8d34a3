"""Python sees no signal while a kernel runs, so a kernel with a long list pauses now and then.

It takes how many items are done, and returns that number when its searches have done a slice of
work. The slices change no result. Only the main thread gets signals, so another learns in the same
pauses that its work is no longer wanted.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from kdst_stream.model.budget import Budget

SLICE = 1_000_000  # steps of search

_job: ContextVar[Budget | None] = ContextVar("job", default=None)


def in_slices(run: Callable[[int], int], items: int, budget: Budget | None = None) -> None:
    """Run a kernel to the end of its list. Raise `OutOfTimeError` if `budget` ends before."""
    done = 0
    while not (budget and budget.spent):
        pause()
        if (done := run(done)) >= items:
            return
    raise OutOfTimeError


def pause() -> None:
    if (job := _job.get()) and job.abandoned:
        raise AbandonedError


@contextmanager
def until_abandoned(budget: Budget) -> Iterator[None]:
    """On this thread, even work that no time limit cuts short ends once `budget` is abandoned."""
    token = _job.set(budget)
    try:
        yield
    finally:
        _job.reset(token)


class OutOfTimeError(Exception):
    """Work was left half done."""


class AbandonedError(Exception):
    """Nobody waits for the result."""
