"""A tree under a delay limit is a plain tree in a network with a copy of each node for each time.

An arc leads from each copy of its tail to the copy of its head that is its delay later, and a
terminal may be reached at any copy that is in time. A tree uses each arc at one time, so the two
problems have the same optimum. With delays rounded down to fewer ticks, the copies still give a
bound.
"""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.failures import SLACK
from kdst_stream.graph.quickest import Routes, route_all
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.instance import Instance

MOST_COPIES = 100_000  # of arcs
MOST_TICKS = 100  # in the longest delay that is allowed


class Easier(NamedTuple):
    """An instance whose optimum is no dearer than another's."""

    instance: Instance
    origin: Ints  # by arc: the other's, or NONE


def timetable(instance: Instance) -> Easier | None:
    """None unless a design is a tree with a delay limit, and ticks can tell delays apart."""
    failures, terminals = instance.failures, instance.terminals
    is_tree = instance.label is None and failures and not failures.guarded[terminals].any()
    if not failures or not is_tree or failures.limit == math.inf or not len(terminals):
        return None
    beyond, quickest = failures.delay_beyond(), _times(instance, failures.delay)
    allowed = (np.maximum(failures.limit, quickest + beyond) * (1 + 2 * SLACK) - beyond)[terminals]
    most = min(MOST_TICKS, MOST_COPIES // len(instance.cost))
    tick = _tick(failures.delay, allowed.max(), most)
    if not tick:
        return None
    ticks = np.floor(failures.delay / tick).clip(max=most + 2).astype(np.int32)
    last = np.floor(allowed / tick).astype(np.int32)
    times = int(last.max()) + 1
    first = _times(instance, ticks.astype(np.float64)).clip(max=times).astype(np.int32)

    # An arc has a copy for each time at which it can be entered, and a terminal one arc to its sink
    # from each copy that is in time. Copies that no arc touches get no number.
    tail, head = instance.tail, instance.head
    latest = np.where(tail == instance.root, 0, times - 1)
    arc, time = _runs(first[tail], np.minimum(latest, times - 1 - ticks))
    sink, arrival = _runs(first[terminals], last)
    copies = len(instance.need) * times
    stride = np.int64(times)  # node v at time i is v * stride + i, and the sinks follow
    tail = np.append(tail[arc] * stride + time, terminals[sink] * stride + arrival)
    head = np.append(head[arc] * stride + time + ticks[arc], copies + sink)
    nodes, ends = np.unique(np.append(tail, head), return_inverse=True)
    tail, head = ends.astype(np.int32).reshape(2, -1)
    root = int(np.searchsorted(nodes, instance.root * times))
    cost, need = np.append(instance.cost[arc], np.zeros(len(sink))), np.int32(nodes >= copies)
    origin = np.append(arc, np.full(len(sink), NONE)).astype(np.int32)
    return Easier(Instance(root, tail, head, cost, np.asarray(need)), origin)


def _tick(delay: Floats, longest: float, most: int) -> float:
    """A length of time of which `longest` has at most `most`, or 0 if too much is rounded away."""
    if not (delay % 1).any() and 0 < delay.max() < 2**53:
        exact = float(np.gcd.reduce(delay.astype(np.int64)))
        if longest < exact * (most + 1):
            return exact
    return longest / most if most and 2 * longest < most * delay.mean() else 0.0


def _times(instance: Instance, delay: Floats) -> Floats:
    """By node, its least delay from the root."""
    routes = Routes.of(len(instance.need), NETWORK, delay)
    route_all(instance.graph(), routes, instance.root)
    return routes.time


def _runs(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Each position, with each number from its `first` to its `last`."""
    count = (last - first + 1).clip(0)
    position = np.repeat(np.arange(len(count), dtype=np.int32), count)
    return position, first[position] + np.arange(len(position)) - (count.cumsum() - count)[position]
