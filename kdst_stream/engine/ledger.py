"""What has been reported so far: the cost, the degraded terminals, and links as they were."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from kdst_stream.model.design import Degraded, Link


class Changes(NamedTuple):
    added: list[Link]
    removed: list[Link]
    changed: list[Link]
    cost_terms: list[float]  # these add up to the change in cost

    @classmethod
    def between(cls, before: Iterable[Link], after: Iterable[Link]) -> "Changes":
        old = {link[:3]: link for link in before}
        added, changed, terms = [], [], [-link.cost for link in old.values()]
        for link in after:
            terms.append(link.cost)
            if (was := old.pop(link[:3], None)) is None:
                added.append(link)
            elif was != link:
                changed.append(link)
        return cls(added, list(old.values()), changed, terms)


class Total:
    """A sum that does not drift, however many terms come and go and whatever their sizes."""

    def __init__(self) -> None:
        self._parts: list[float] = []  # they add up to the total exactly; the first is nearest it

    @property
    def value(self) -> float:
        return self._parts[0] if self._parts else 0.0

    def add(self, terms: Iterable[float]) -> None:
        rest, self._parts = [*self._parts, *terms], []
        while part := math.fsum(rest):
            self._parts.append(part)
            rest.append(-part)


class Shortfalls:
    """The degraded terminals, and how they changed since the last report."""

    def __init__(self) -> None:
        self.entries: dict[str, Degraded] = {}
        self._before: dict[str, Degraded | None] = {}

    def record(self, terminal: str, wanted: int, paths: int) -> None:
        self._before.setdefault(terminal, self.entries.pop(terminal, None))
        if paths < wanted:
            self.entries[terminal] = Degraded(terminal, wanted, paths)

    def report(self) -> tuple[list[Degraded], list[str]]:
        """The entries that are new or different, and the terminals that have none any more."""
        moved = [name for name, was in self._before.items() if self.entries.get(name) != was]
        self._before.clear()
        entries = self.entries
        return [entries[t] for t in moved if t in entries], [t for t in moved if t not in entries]
