"""Whether the network has a safe pair of paths for one terminal, were it the only one.

That is NP-hard, so this is a branch and bound with a limit on its work. Each colour takes the
quickest path that is open to it. Where the two share a risk, one of them must do without it; the
search branches on the risk that slows them most, which ends a hopeless case soon.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.trees.forest import STAMP, WORK
from kdst_stream.evaluate.trees.instance import BLUE, RED, TreeInstance
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import IN, NONE
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.lists import span
from kdst_stream.model.types import Bools, Floats, Ints

EFFORT = 20_000_000  # steps for one terminal: a fifth of a second
_FOUND, _NO_PAIR, _UNKNOWN = range(3)


@by_reference
class Pairs(NamedTuple):
    instance: TreeInstance
    barred: Bools  # [colour, risk]
    choices: Ints  # a stack: 2 * risk + the colour that does without it
    shared: Ints
    seen: NDArray[np.int64]  # by risk, a stamp
    heap: Heap
    reached: NDArray[np.int64]  # by vertex, a stamp for the next two
    distance: Floats
    onward: Ints
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, instance: TreeInstance) -> Self:
        vertices, risks = len(instance.wanted), instance.risk_count
        return cls(
            instance=instance,
            barred=np.zeros((2, risks), np.bool_),
            choices=np.empty(2 * risks, np.int32),
            shared=np.empty(risks, np.int32),
            seen=np.zeros(risks, np.int64),
            heap=Heap.of(len(instance.delay) + 1),
            reached=np.zeros(vertices, np.int64),
            distance=np.empty(vertices),
            onward=np.empty(vertices, np.int32),
            counts=np.zeros(2, np.int64),
        )

    @property
    def work(self) -> int:
        return int(self.counts[WORK])

    def exists(self, terminal: int, effort: int = EFFORT) -> bool | None:
        """For a terminal that the root reaches. None if that takes more than `effort` to tell."""
        if self.instance.earliest[terminal] > self.instance.limit:
            return False
        if self.instance.wanted[terminal] < 2 or self.instance.is_plain:
            return True
        self.barred[:] = False
        verdict = _search(self, int(terminal), effort)
        return None if verdict == _UNKNOWN else verdict == _FOUND


@kernel
def _search(pairs: Pairs, terminal: int, effort: int) -> int:
    """Depth first. The colours are alike at first, so the first choice is not tried both ways."""
    stop, depth = pairs.counts[WORK] + effort, 0
    if _quickest(pairs, wide(RED), terminal) == math.inf:
        return _NO_PAIR
    while pairs.counts[WORK] < stop:
        count = _list_shared(pairs, terminal)
        if not count:
            return _FOUND
        choice, is_forced = _hardest(pairs, terminal, count, stop)
        if choice != NONE:
            pairs.choices[depth] = ~choice if is_forced or not depth else choice
            depth += 1
        else:
            while depth and pairs.choices[depth - 1] < 0:  # one that has no other way left
                depth -= 1
                _bar(pairs, wide(~pairs.choices[depth]), False)
            if not depth:
                return _NO_PAIR
            _bar(pairs, wide(pairs.choices[depth - 1]), False)
            choice = wide(pairs.choices[depth - 1] ^ 1)
            pairs.choices[depth - 1] = ~choice
        _bar(pairs, choice, True)
    return _UNKNOWN


@step
def _bar(pairs: Pairs, choice: int, barred: bool) -> None:
    pairs.barred[choice % 2, choice // 2] = barred


@routine
def _list_shared(pairs: Pairs, terminal: int) -> int:
    """Put in `shared` the risks that both quickest paths run and need not; return how many."""
    instance, count, stamp = pairs.instance, 0, pairs.counts[STAMP] + 1
    for colour in range(2):
        _quickest(pairs, colour, terminal)
        vertex = instance.graph.root
        while vertex != terminal:
            arc = wide(pairs.onward[vertex])
            for risk in instance.risks.items[span(instance.risks, arc)]:
                if colour == RED:
                    pairs.seen[risk] = stamp
                elif pairs.seen[risk] == stamp:
                    pairs.seen[risk], pairs.shared[count] = 0, risk
                    count += 1
            vertex = wide(instance.graph.head[arc])
        for risk in instance.excused.items[span(instance.excused, terminal)]:
            pairs.seen[risk] = 0
    return count


@routine
def _hardest(pairs: Pairs, terminal: int, count: int, stop: int) -> tuple[int, bool]:
    """The choice to try first, or NONE at a dead end; and whether the other colour cannot."""
    best, most, forced = wide(NONE), -1.0, wide(NONE)
    for risk in pairs.shared[:count]:
        red = _without(pairs, wide(RED), terminal, wide(risk))
        blue = _without(pairs, wide(BLUE), terminal, wide(risk))
        choice = 2 * wide(risk) + wide(blue < red)
        if min(red, blue) == math.inf:
            return wide(NONE), False
        if max(red, blue) == math.inf:
            forced = choice
        elif min(red, blue) > most:
            best, most = choice, min(red, blue)
        if pairs.counts[WORK] >= stop:
            break
    return (best, False) if forced == NONE else (forced, True)


@step
def _without(pairs: Pairs, colour: int, terminal: int, risk: int) -> float:
    pairs.barred[colour, risk] = True
    length = _quickest(pairs, colour, terminal)
    pairs.barred[colour, risk] = False
    return length


@routine
def _quickest(pairs: Pairs, colour: int, terminal: int) -> float:
    """A*, backwards: the delay of the path in `onward`, or infinity if none is in time."""
    instance, graph, heap = pairs.instance, pairs.instance.graph, pairs.heap
    pairs.counts[STAMP] += 1
    stamp, heap.size[0] = pairs.counts[STAMP], 0
    pairs.reached[terminal], pairs.distance[terminal] = stamp, 0.0
    push(heap, 0.0, terminal)
    while heap.size[0]:
        vertex = pop(heap)[1]
        if vertex == graph.root:
            return float(pairs.distance[vertex])
        arc = wide(graph.first[IN, vertex] if pairs.reached[vertex] == stamp else NONE)
        pairs.reached[vertex] = -stamp
        while arc != NONE:
            tail, distance = wide(graph.tail[arc]), pairs.distance[vertex] + instance.delay[arc]
            known = pairs.distance[tail] if pairs.reached[tail] == stamp else math.inf
            is_open = pairs.reached[tail] != -stamp and distance < known
            if is_open and distance + instance.earliest[tail] <= instance.limit:
                for risk in instance.risks.items[span(instance.risks, arc)]:
                    is_open &= not pairs.barred[colour, risk]
                if is_open:
                    pairs.reached[tail], pairs.distance[tail] = stamp, distance
                    pairs.onward[tail] = arc
                    push(heap, distance + instance.earliest[tail], tail)
            arc = wide(graph.next[IN, arc])
            pairs.counts[WORK] += 2
    return math.inf
