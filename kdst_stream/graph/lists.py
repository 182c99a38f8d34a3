"""A list of numbers for each owner, all in one array."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, step
from kdst_stream.model.types import Bools, Ints


@by_reference
class Lists(NamedTuple):
    start: Ints  # by owner, and one more
    items: Ints

    @classmethod
    def of(cls, owner: Ints, item: Ints, owners: int) -> Self:
        start = np.zeros(owners + 1, np.int32)
        np.cumsum(np.bincount(owner, minlength=owners), out=start[1:])
        items = np.empty(len(item), np.int32)
        _deal(owner.astype(np.int32), item.astype(np.int32), start.copy(), items)
        return cls(start, items)

    def of_one(self, owner: int) -> list[int]:
        items: list[int] = self.items[self.start[owner] : self.start[owner + 1]].tolist()
        return items

    def where(self, owners: Bools, otherwise: "Lists") -> "Lists":
        """With the lists of these owners, and those of `otherwise` for the others."""
        own, other = self.owners, otherwise.owners
        kept, taken = owners[own], ~owners[other]
        items = np.append(self.items[kept], otherwise.items[taken])
        return Lists.of(np.append(own[kept], other[taken]), items, len(owners))

    @property
    def owners(self) -> Ints:
        """By place in `items`."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))


@step
def span(lists: Lists, owner: int) -> slice:
    """Where the owner's list is in `items`."""
    return slice(lists.start[owner], lists.start[owner + 1])


@kernel
def _deal(owner: Ints, item: Ints, place: Ints, items: Ints) -> None:
    for entry in range(len(owner)):
        items[place[owner[entry]]] = item[entry]
        place[owner[entry]] += 1
