"""Several rows that are one link, as mirrors and repeats are.

Where the rows disagree, the worst counts: the higher cost and delay, the groups of all, drained or
avoided if any is, and built or protected only if all are.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kdst_stream.model.columns import Column, Merged
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.types import Floats, Ints


def merged(network: Network, first: Ints) -> Network:
    """Each link becomes part of `first[link]`: itself, or an earlier one that is its own first."""
    is_kept = first == np.arange(len(first))
    if is_kept.all():
        return network
    kept = np.flatnonzero(is_kept).astype(np.int32)
    into = (np.cumsum(is_kept, dtype=np.int32) - 1)[first]  # by old link, the new one
    ids = network.link_ids
    cost = network.cost[kept]
    np.maximum.at(cost, into, network.cost)

    def renamed(groups: Sequence[Sequence[str]]) -> list[list[str]]:
        """Sets of ids, in which each link that is gone stands as the one that it is part of."""
        gone = np.flatnonzero(~is_kept).tolist() if groups else []
        new = {ids[row]: ids[int(first[row])] for row in gone}
        return [list(dict.fromkeys(new.get(link, link) for link in group)) for group in groups]

    twins = [group for group in renamed(network.reading.twins) if len(group) > 1]
    drained = network.drained_links
    return replace(
        network,
        link_ids=[ids[link] for link in kept.tolist()],
        source=network.source[kept],
        target=network.target[kept],
        cost=cost,
        undirected=network.undirected[kept],
        geometry=network.geometry and [network.geometry[link] for link in kept.tolist()],
        link_columns={
            name: _MergedColumn(column, kept, into) for name, column in network.link_columns.items()
        },
        drained_links=drained and frozenset(*renamed([list(drained)])),
        reading=replace(network.reading, twins=twins),
    )


def to_nine_digits(cost: Floats) -> Floats:
    """A length that was summed from the other end may differ in its last digits."""
    fraction, exponent = np.frexp(cost)
    return np.asarray(np.ldexp(np.round(fraction * 2**30), exponent))


@dataclass(frozen=True)
class _MergedColumn:
    """Most columns are never read, so each is merged only when it is."""

    whole: Column
    kept: Ints  # by link, its first row
    into: Ints  # by row, its link

    def values(self) -> Sequence[object]:
        cells = self.whole.values()
        values = [cells[row] for row in self.kept.tolist()]
        for link, cell in zip(self.into.tolist(), cells, strict=True):
            if cell is not values[link] and repr(cell) != repr(values[link]):
                values[link] = Merged((*_cells(values[link]), *_cells(cell)))
        return values

    def numbers(self) -> Floats:
        numbers = self.whole.numbers()
        return numbers[self._deciding(numbers)]

    def place(self, row: int) -> str:
        """That of the row whose number counts. In a column of words, those of all its rows."""
        try:
            return self.whole.place(int(self._deciding(self.whole.numbers())[row]))
        except InputError:
            rows = np.flatnonzero(self.into == row).tolist()
            return " or ".join(map(self.whole.place, rows[:3]))

    def _deciding(self, numbers: Floats) -> Ints:
        """The row of each link with the highest number, or with a negative one, to be refused."""
        rank = np.where(numbers < 0, np.inf, np.nan_to_num(numbers, nan=-1))
        order = np.lexsort((-rank, self.into))
        return order[np.searchsorted(self.into[order], np.arange(len(self.kept)))].astype(np.int32)


def _cells(cell: object) -> tuple[object, ...]:
    return cell if isinstance(cell, Merged) else (cell,)
