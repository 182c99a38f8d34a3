"""Python sees no signal while a kernel runs, so a kernel with a long list pauses now and then.

It takes how many items are done, and returns that number when its searches have done a slice of
work. The slices change no result.
"""

from collections.abc import Callable

from kdst_stream.model.budget import Budget

SLICE = 1_000_000  # steps of search


def in_slices(run: Callable[[int], int], items: int, budget: Budget | None = None) -> None:
    """Run a kernel to the end of its list. Raise `OutOfTimeError` if `budget` ends before."""
    done = 0
    while not (budget and budget.spent):
        if (done := run(done)) >= items:
            return
    raise OutOfTimeError


class OutOfTimeError(Exception):
    """Work was left half done."""
