"""A binary min-heap in fixed arrays."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, step, wide
from kdst_stream.model.types import Floats, Ints


@by_reference
class Heap(NamedTuple):
    key: Floats
    item: Ints
    size: Ints  # one cell

    @classmethod
    def of(cls, room: int) -> Self:
        return cls(np.empty(room + 1), np.empty(room + 1, np.int32), np.zeros(1, np.int32))


@step
def push(heap: Heap, key: float, item: int) -> None:
    hole = wide(heap.size[0])
    heap.size[0] += 1
    while hole and heap.key[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        heap.key[hole], heap.item[hole] = heap.key[parent], heap.item[parent]
        hole = parent
    heap.key[hole], heap.item[hole] = key, item


@step
def pop(heap: Heap) -> tuple[float, int]:
    least = heap.key[0], heap.item[0]
    heap.size[0] -= 1
    size = heap.size[0]
    key, hole = heap.key[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += child + 1 < size and heap.key[child + 1] < heap.key[child]
        if heap.key[child] >= key:
            break
        heap.key[hole], heap.item[hole] = heap.key[child], heap.item[child]
        hole = child
    heap.key[hole], heap.item[hole] = key, heap.item[size]
    return least
