"""What has been reported so far, so that an update can tell what is different.

An update must cost what the edit cost, however large the design is. So nothing here compares two
whole designs: whatever is touched has its old value noted first, and only those are compared.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from kdst_stream.model.design import Shortfall, ShortfallChange, Site
from kdst_stream.model.links import Link

Entry = TypeVar("Entry")
Short = TypeVar("Short", bound=Shortfall)


class Changes(NamedTuple):
    added: list[Link]
    removed: list[Link]
    changed: list[Link]
    link_costs: list[float]  # these add up to the change in what the links cost
    sites_added: Sequence[Site] = ()
    sites_removed: Sequence[Site] = ()

    @classmethod
    def between(cls, before: Iterable[Link], after: Iterable[Link]) -> "Changes":
        old = {link.key: link for link in before}
        added, changed, costs = [], [], [-link.cost for link in old.values()]
        for link in after:
            costs.append(link.cost)
            if (was := old.pop(link.key, None)) is None:
                added.append(link)
            elif was != link:
                changed.append(link)
        return cls(added, list(old.values()), changed, costs)

    @property
    def cost_terms(self) -> list[float]:
        if not (self.sites_added or self.sites_removed):
            return self.link_costs
        opened, closed = ([site.cost for site in x] for x in (self.sites_added, self.sites_removed))
        return [*self.link_costs, *opened, *(-cost for cost in closed)]


class Total:
    """A sum that does not drift, however many terms come and go and whatever their sizes."""

    def __init__(self) -> None:
        self._parts: list[float] = []  # they add up to the total exactly; the first is nearest it

    @property
    def value(self) -> float:
        return self._parts[0] if self._parts else 0.0

    def add(self, terms: Sequence[float]) -> None:
        if not terms:
            return
        rest, self._parts = [*self._parts, *terms], []
        # `fsum` rounds only once, so each turn takes off all that a float can hold of the rest.
        while part := math.fsum(rest):
            self._parts.append(part)
            rest.append(-part)


class Register(Generic[Entry]):
    """Entries by name, such as degraded terminals, and their changes since the last report."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self._before: dict[str, Entry | None] = {}  # those touched since, as they were reported

    def record(self, name: str, entry: Entry | None) -> None:
        self._before.setdefault(name, self.entries.pop(name, None))
        if entry is not None:
            self.entries[name] = entry

    def record_all(self, entries: Mapping[str, Entry]) -> None:
        for name in [*self.entries, *entries]:
            self.record(name, entries.get(name))

    def sorted(self) -> list[Entry]:
        return [self.entries[name] for name in sorted(self.entries)]

    def exchange(self) -> tuple[dict[str, Entry], dict[str, Entry]]:
        """The entries that differ: as they are, and as they were."""
        before, self._before, now = self._before, {}, self.entries
        moved = {name: was for name, was in before.items() if now.get(name) != was}
        old = {name: was for name, was in moved.items() if was is not None}
        return {name: now[name] for name in moved if name in now}, old


class ShortfallRegister(Register[Short]):
    """The terminals that fall short in one way."""

    _no_news = ShortfallChange()  # most updates say this, and share it

    def replace_all(self, entries: Iterable[Short]) -> None:
        self.record_all({entry.terminal: entry for entry in entries})

    def report(self) -> ShortfallChange:
        """What has changed since the last report."""
        if not self._before:
            return self._no_news
        self._no_news = ShortfallChange(len(self.entries))
        new, old = self.exchange()
        ended = [name for name in old if name not in new]
        return ShortfallChange(len(self.entries), list(new.values()), ended)
