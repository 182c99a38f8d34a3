"""The chances of all that a piece of a design can do for the rest, and how two pieces are joined.

The rest meets a piece only at a few nodes, and at the causes of failure that the two share. So all
that matters of it is its *state*: which of those nodes reach which, and which of those causes have
struck. A *table* has a row for each state, with its chance. Joining two pieces takes each pair of
rows that agree on the causes. Nothing is ever subtracted, so a chance of 1e-12 keeps its digits.

Pairs that are rarer than a threshold are left out, and their chance is kept as `lost`. Whatever is
then found to have a chance p has one from p to p + `lost`.

Each node and cause has a *slot*, which it shares only with those that it never meets. A state is
five words. The first four hold a *lane* of bits for each slot: the slots that it reaches. Slot 0 is
the origin's. The fifth has a bit for each cause that has struck.
"""

from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.model.types import Floats, Ints

Words: TypeAlias = NDArray[np.int64]

NODE_SLOTS, CAUSE_SLOTS = 15, 62
LEAF, SIDE_BY_SIDE, IN_SERIES = range(3)
_LANES, _STRUCK = 4, 4  # lanes in a word; and the word of the causes, after those of the lanes
_LANE = (1 << NODE_SLOTS) - 1
_EACH_LANE = sum(1 << NODE_SLOTS * lane for lane in range(_LANES))  # the lowest bit of each
_ROWS, _PAIRS = range(2)
_SCATTER = 0x2545F4914F6CDD1D


@by_reference
class Tape(NamedTuple):
    """How to make each table from earlier ones. Sets of slots are bits."""

    kind: Words
    left: Words  # a table; or of a leaf, the slot of its source
    right: Words  # or that of its target
    common_nodes: Words  # to the two tables; or of a leaf, 1 if it leads on and 2 if it leads back
    common_causes: Words  # or its cause's slot, if that is shared
    first_cause: Words  # the run of `causes` that holds the common ones; or a leaf's own cause
    last_cause: Words
    entered: Words  # the nodes that the rest can reach, so that it matters what they reach
    left_by: Words  # those from which the rest goes on, so that it matters what reaches them
    shared: Words  # the causes that the rest has too
    causes: Words
    slot: Words  # by cause
    spared: Floats  # by cause, the chance that it has not struck
    struck: Floats


@by_reference
class Tables(NamedTuple):
    """All tables of a tape, one after another, and the pairs that made each row."""

    start: Ints  # by table, and one more: its first row
    lost: Floats  # by table
    state: Words  # [row, word]
    chance: Floats
    pair: Ints  # [pair, :]: its two rows, and the row that they make
    pair_chance: Floats
    used: Words  # by _ROWS and _PAIRS
    found: Ints  # a hash table of the rows of the table in hand; earlier rows count as gaps
    likeliest: Ints  # a hash table by common causes, of the right table's rows
    next_likeliest: Ints  # by row
    rest: Floats  # by row: its chance, and that of those after it in this order
    heap: Heap
    kept: Words  # the bits of a state that matter

    @classmethod
    def of(cls, tape: Tape, rows: int, pairs: int) -> Self:
        """With room for so many rows, and to record so many pairs."""
        hashed = 1 << (2 * rows).bit_length()
        return cls(
            start=np.zeros(len(tape.kind) + 1, np.int32),
            lost=np.zeros(len(tape.kind)),
            state=np.empty((rows + 2, _STRUCK + 1), np.int64),
            chance=np.empty(rows + 2),
            pair=np.empty((pairs, 3), np.int32),
            pair_chance=np.empty(pairs),
            used=np.zeros(2, np.int64),
            found=np.zeros(hashed, np.int32),
            likeliest=np.empty(hashed, np.int32),
            next_likeliest=np.empty(rows + 2, np.int32),
            rest=np.empty(rows + 2),
            heap=Heap.of(rows),
            kept=np.empty(_STRUCK + 1, np.int64),
        )

    @property
    def rows(self) -> int:
        return int(self.used[_ROWS])

    @property
    def pairs(self) -> int:
        return int(self.used[_PAIRS])


@kernel
def fill(tape: Tape, tables: Tables, threshold: float, most_pairs: int) -> bool:
    """Make all tables, unless that takes too many rows or pairs. Row 0 stays empty."""
    tables.used[_ROWS] = tables.start[0] = 1
    for table in range(len(tape.kind)):
        if tables.used[_ROWS] + 4 > len(tables.chance):
            return False
        _note_what_matters(tape, tables, table)
        if tape.kind[table] == LEAF:
            _lay_leaf(tape, tables, table)
        elif not _join(tape, tables, table, threshold, most_pairs):
            return False
        tables.start[table + 1] = tables.used[_ROWS]
    return True


@kernel
def sum_unreached(tables: Tables, asked: Ints, weights: Floats, cut: Floats, due: Floats) -> None:
    """For each table asked, the chance that the origin reaches none of its nodes.

    `due` gets, by row, what that row adds to the weighted sum of these chances.
    """
    for i, table in enumerate(asked):
        for row in range(tables.start[table], tables.start[table + 1]):
            if not tables.state[row, 0] & _LANE:
                cut[i] += tables.chance[row]
                due[row] += weights[i] * tables.chance[row]


@kernel
def trace_back(tables: Tables, due: Floats) -> None:
    """Pass what is due to each row on to the rows that made it, and so down to the leaves."""
    for pair in range(tables.used[_PAIRS] - 1, -1, -1):
        made = tables.pair[pair, 2]
        share = due[made] * (tables.pair_chance[pair] / tables.chance[made])
        due[tables.pair[pair, 0]] += share
        due[tables.pair[pair, 1]] += share


@step
def _note_what_matters(tape: Tape, tables: Tables, table: int) -> None:
    tables.kept[:] = 0
    for slot in range(NODE_SLOTS):
        if not slot or tape.entered[table] >> slot & 1:
            _add_to_lane(tables.kept, slot, tape.left_by[table] & ~(1 << slot))
    tables.kept[_STRUCK] = tape.shared[table]


@step
def _lay_leaf(tape: Tape, tables: Tables, table: int) -> None:
    """A row for its cause having spared it, and then one for its having struck, if it can."""
    row, cause = tables.used[_ROWS], tape.first_cause[table]
    source, target, ways = tape.left[table], tape.right[table], tape.common_nodes[table]
    tables.state[row : row + 2] = 0
    _add_to_lane(tables.state[row], source, (ways & 1) << target)
    _add_to_lane(tables.state[row], target, (ways >> 1) << source)
    for word in range(_STRUCK):
        tables.state[row, word] &= tables.kept[word]
    tables.state[row + 1, _STRUCK] = tape.common_causes[table]
    tables.chance[row], tables.chance[row + 1] = tape.spared[cause], tape.struck[cause]
    tables.used[_ROWS] += 1 + (tape.struck[cause] > 0)


@routine
def _join(tape: Tape, tables: Tables, table: int, threshold: float, most_pairs: int) -> bool:
    start, left, right = tables.start, tape.left[table], tape.right[table]
    if start[left + 1] - start[left] < start[right + 1] - start[right]:
        left, right = right, left
    common, others = tape.common_causes[table], start[right + 1] - start[right]
    hashed = _hash_mask(tables, wide(start[left + 1] - start[left]) * others)
    indexed = _index(tables, right, common)
    tables.lost[table] = tables.lost[left] + tables.lost[right]
    for one in range(start[left], start[left + 1]):
        struck = tables.state[one, _STRUCK] & common
        given = tables.chance[one] / _chance_of(tape, table, struck)  # which the other has too
        other = wide(tables.likeliest[_place(tables, struck, common, indexed)])
        while other != NONE and given * tables.chance[other] > threshold:
            chance = given * tables.chance[other]
            if tables.used[_ROWS] + 2 > len(tables.chance) or tables.used[_PAIRS] >= most_pairs:
                return False
            _combine(tape, tables, table, wide(one), other)
            made = _row_of_new_state(tables, wide(start[table]), hashed)
            tables.chance[made] += chance
            _record(tables, wide(one), other, made, chance)
            other = wide(tables.next_likeliest[other])
        if other != NONE:
            tables.lost[table] += given * tables.rest[other]
    return True


@step
def _index(tables: Tables, table: int, common: int) -> int:
    """List a table's rows by their common causes, the likeliest first; return the hash's mask."""
    first, last = tables.start[table], tables.start[table + 1]
    mask = _hash_mask(tables, wide(last - first))
    tables.likeliest[: mask + 1] = NONE
    for row in range(first, last):
        push(tables.heap, tables.chance[row], wide(row))
    while tables.heap.size[0]:
        chance, row = pop(tables.heap)
        place = _place(tables, tables.state[row, _STRUCK] & common, common, mask)
        tables.next_likeliest[row] = after = tables.likeliest[place]
        tables.rest[row] = chance + (0.0 if after == NONE else tables.rest[after])
        tables.likeliest[place] = row
    return mask


@step
def _place(tables: Tables, struck: int, common: int, mask: int) -> int:
    place = _scattered(struck) & mask
    while tables.likeliest[place] != NONE:
        if tables.state[tables.likeliest[place], _STRUCK] & common == struck:
            break
        place = (place + 1) & mask
    return place


@step
def _chance_of(tape: Tape, table: int, struck: int) -> float:
    """That of the common causes just these have struck."""
    chance = 1.0
    for cause in tape.causes[tape.first_cause[table] : tape.last_cause[table]]:
        if tape.common_causes[table] >> tape.slot[cause] & 1:
            chance *= tape.struck[cause] if struck >> tape.slot[cause] & 1 else tape.spared[cause]
    return chance


@step
def _combine(tape: Tape, tables: Tables, table: int, one: int, other: int) -> None:
    """Write the state of two rows together into the first free row."""
    state, new = tables.state, tables.state[tables.used[_ROWS]]
    for word in range(_STRUCK + 1):
        if word < _STRUCK and tape.kind[table] == IN_SERIES:
            new[word] = state[one, word] & state[other, word]
        else:
            new[word] = state[one, word] | state[other, word]
    for slot in range(1, NODE_SLOTS):  # Warshall: whatever reaches a node reaches all that it does
        if tape.common_nodes[table] >> slot & 1:
            onward = _lane(new, slot)
            for word in range(_STRUCK):
                new[word] |= (new[word] >> slot & _EACH_LANE) * onward
    fed = _lane(new, wide(0))  # nothing more matters of a node that the origin reaches
    for word in range(_STRUCK):
        new[word] &= ~(fed * _EACH_LANE | _lanes_of(fed, word))
    new[0] |= fed
    for word in range(_STRUCK + 1):
        new[word] &= tables.kept[word]


@step
def _row_of_new_state(tables: Tables, first: int, mask: int) -> int:
    """The row since `first` that has the state of the first free row, which may become it."""
    state, new, key = tables.state, wide(tables.used[_ROWS]), 0
    for word in range(_STRUCK + 1):
        key = _scattered(key ^ state[new, word])
    while tables.found[key & mask] >= first:
        row, difference = wide(tables.found[key & mask]), 0
        for word in range(_STRUCK + 1):
            difference |= state[row, word] ^ state[new, word]
        if not difference:
            return row
        key = (key & mask) + 1
    tables.found[key & mask], tables.chance[new] = new, 0.0
    tables.used[_ROWS] += 1
    return new


@step
def _record(tables: Tables, one: int, other: int, made: int, chance: float) -> None:
    pair = tables.used[_PAIRS]
    if pair < len(tables.pair):
        tables.pair[pair, 0], tables.pair[pair, 1], tables.pair[pair, 2] = one, other, made
        tables.pair_chance[pair] = chance
    tables.used[_PAIRS] += 1


@step
def _lane(state: Words, slot: int) -> int:
    return wide(state[slot // _LANES] >> NODE_SLOTS * (slot % _LANES) & _LANE)


@step
def _add_to_lane(state: Words, slot: int, reached: int) -> None:
    state[slot // _LANES] |= reached << NODE_SLOTS * (slot % _LANES)


@step
def _lanes_of(slots: int, word: int) -> int:
    """All the bits that the lanes of these slots have in one word."""
    bits = 0
    for lane in range(_LANES):
        bits |= (slots >> (word * _LANES + lane) & 1) * _LANE << NODE_SLOTS * lane
    return bits


@step
def _hash_mask(tables: Tables, entries: int) -> int:
    size = 2
    while size < min(2 * entries, len(tables.found)):
        size *= 2
    return size - 1


@step
def _scattered(key: int) -> int:
    key = (key ^ key >> 31) * _SCATTER
    return key ^ key >> 29
