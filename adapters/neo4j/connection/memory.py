"""Work in portions that fit the server's memory for one transaction, whatever that is set to."""

from collections.abc import Callable
from typing import TypeVar

from kdst_stream.model.errors import KdstError
from kdst_stream.service.ports import Unavailable

T = TypeVar("T")

_CODES = "MemoryPoolOutOfMemoryError", "TransactionMemoryLimit", "TransactionOutOfMemoryError"


class Portion:
    """How many rows go into one transaction. It shrinks until they fit, and stays so."""

    def __init__(self, size: int) -> None:
        self.size = size

    def fit(self, attempt: Callable[[int], T]) -> T:
        """Call `attempt` with the size. If it runs out of memory, it must have changed nothing."""
        while True:
            try:
                return attempt(self.size)
            except KdstError as error:
                if not str(getattr(error.__cause__, "code", "")).endswith(_CODES):
                    raise
                if self.size == 1:
                    advice = "even for one row, so that limit must be raised"
                    raise Unavailable(f"{str(error).rstrip('.')}, {advice}") from None
                self.size = max(1, self.size // 4)
