"""Two trees that can be changed, judged, and changed back.

Each colour gives a vertex one *upstream* arc, and holds only terminals and the vertices that lead
to them. An *orphan* is such a vertex that lacks its upstream for the moment. A purchase is paid for
while either colour uses any arc of it.

A terminal's *fault* is at least 1 exactly if it has a conflict. Its whole part says of what kinds,
and its fraction grows with how much is shared and how late, which gives the search a slope.
"""

from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import kernel, routine, step, wide
from kdst_stream.graph.compiler.reference import by_reference
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.trees.ground import BLUE, RED, Ground
from kdst_stream.solver.trees.lists import span

STAMP, WORK = range(2)
LATE, SHARES_GROUP, SHARES_LINK = 1.0, 2.0, 4.0  # the last stands for a node too
SLOPE = 0.4  # the most that delay adds to a fault, and the most that sharing does
TRESPASS = 0.125  # for a reserved arc on a path that is not entitled to it, which is no conflict


@by_reference
class Forest(NamedTuple):
    ground: Ground
    up: Ints  # [colour, vertex], as are the next five
    first_child: Ints
    next_child: Ints
    previous_child: Ints
    installed: Ints  # the upstreams that the routers have now
    before: Ints  # the upstream before this move, for those in `changed`
    changed: Walk  # of slots: 2 * vertex + colour
    uses: Ints  # by purchase
    move_price: float  # for each upstream that differs from the one installed
    rise: Floats  # one cell: what the changes of this move cost
    seen: NDArray[np.int64]  # by risk: the stamp of the last walk that met it; and one cell
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, ground: Ground, installed: Ints, move_price: float) -> Self:
        """With no arc in either tree."""
        return cls(
            ground=ground,
            up=ground.no_trees(),
            first_child=ground.no_trees(),
            next_child=ground.no_trees(),
            previous_child=ground.no_trees(),
            installed=installed,
            before=ground.no_trees(),
            changed=Walk.of(installed.size),
            uses=np.zeros(ground.purchase.max(initial=0) + 1, np.int32),
            move_price=move_price,
            rise=np.zeros(1),
            seen=np.zeros(ground.risk_count + 1, np.int64),
            counts=np.zeros(2, np.int64),
        )

    def orphans(self) -> Ints:
        """The vertices that are one in either colour."""
        is_needed = (self.first_child != NONE) | (self.ground.wanted > 0)
        is_needed[:, self.ground.graph.root] = False
        return where((is_needed & (self.up == NONE)).any(axis=0))


@step
def new_stamp(forest: Forest) -> int:
    forest.counts[STAMP] += 1
    return wide(forest.counts[STAMP])


@step
def is_needed(forest: Forest, colour: int, vertex: int) -> bool:
    return bool(forest.ground.wanted[vertex] or forest.first_child[colour, vertex] != NONE)


@step
def is_orphan(forest: Forest, colour: int, vertex: int) -> bool:
    lacks_upstream = forest.up[colour, vertex] == NONE and vertex != forest.ground.graph.root
    return bool(lacks_upstream and is_needed(forest, colour, vertex))


@routine
def set_upstream(forest: Forest, colour: int, vertex: int, arc: int) -> None:
    """The one way in which a tree changes."""
    ground, old, slot = forest.ground, forest.up[colour, vertex], 2 * vertex + colour
    if not forest.changed.holds[slot]:
        forest.before[colour, vertex] = old
        visit(forest.changed, slot)
    if old != NONE:
        earlier, later = forest.previous_child[colour, vertex], forest.next_child[colour, vertex]
        if earlier == NONE:
            forest.first_child[colour, ground.graph.tail[old]] = later
        else:
            forest.next_child[colour, earlier] = later
        if later != NONE:
            forest.previous_child[colour, later] = earlier
        forest.uses[ground.purchase[old]] -= 1
        forest.rise[0] -= 0.0 if forest.uses[ground.purchase[old]] else ground.graph.cost[old]
    if arc != NONE:
        later = forest.first_child[colour, ground.graph.tail[arc]]
        forest.first_child[colour, ground.graph.tail[arc]] = vertex
        forest.previous_child[colour, vertex], forest.next_child[colour, vertex] = NONE, later
        if later != NONE:
            forest.previous_child[colour, later] = vertex
        forest.rise[0] += 0.0 if forest.uses[ground.purchase[arc]] else ground.graph.cost[arc]
        forest.uses[ground.purchase[arc]] += 1
    installed = forest.installed[colour, vertex]
    forest.rise[0] += forest.move_price * (wide(old == installed) - wide(arc == installed))
    forest.up[colour, vertex] = arc
    forest.counts[WORK] += 4


@routine
def release(forest: Forest, colour: int, vertex: int) -> None:
    """Take a vertex out of the tree if it leads to no terminal, and so on upwards."""
    while not is_needed(forest, colour, vertex) and forest.up[colour, vertex] != NONE:
        parent = wide(forest.ground.graph.tail[forest.up[colour, vertex]])
        set_upstream(forest, colour, vertex, wide(NONE))
        vertex = parent


@routine
def rehang(forest: Forest, colour: int, vertex: int, arc: int) -> None:
    """Give a vertex another upstream, or none, and release the one that it had."""
    old = forest.up[colour, vertex]
    if old != arc:
        set_upstream(forest, colour, vertex, arc)
        if old != NONE:
            release(forest, colour, wide(forest.ground.graph.tail[old]))


@routine
def keep_changes(forest: Forest) -> None:
    empty(forest.changed)
    forest.rise[0] = 0.0


@routine
def undo_changes(forest: Forest) -> None:
    for slot in forest.changed.nodes[: forest.changed.size[0]]:
        vertex, colour = divmod(wide(slot), 2)
        if forest.up[colour, vertex] != forest.before[colour, vertex]:
            set_upstream(forest, colour, vertex, wide(forest.before[colour, vertex]))
    keep_changes(forest)


@kernel
def load(forest: Forest, up: Ints) -> None:
    """Take these upstreams, less those that lead to no terminal."""
    for colour in range(2):
        for vertex in range(up.shape[1]):
            if up[colour, vertex] != forest.up[colour, vertex]:
                set_upstream(forest, colour, vertex, wide(up[colour, vertex]))
        for vertex in range(up.shape[1]):
            release(forest, colour, vertex)
    keep_changes(forest)


@step
def mark_path(forest: Forest, colour: int, vertex: int, stamp: int) -> float:
    """Stamp the risks of a vertex's path, and return its delay."""
    ground, delay, arc = forest.ground, 0.0, wide(forest.up[colour, vertex])
    while arc != NONE:
        for risk in ground.risks.items[span(ground.risks, arc)]:
            forest.seen[risk] = stamp
        delay += ground.delay[arc]
        forest.counts[WORK] += 2
        arc = wide(forest.up[colour, ground.graph.tail[arc]])
    return delay


@step
def lateness(ground: Ground, delay: float) -> float:
    """0 for a path in time; else from 1 to 6, the later the more."""
    if delay <= ground.limit:
        return 0.0
    return 1.0 + 5.0 * (delay - ground.limit) / delay


@routine
def fault_of(forest: Forest, terminal: int) -> float:
    ground, stamp = forest.ground, new_stamp(forest)
    red, blue = mark_path(forest, wide(RED), terminal, stamp), 0.0
    for risk in ground.excused.items[span(ground.excused, terminal)]:
        forest.seen[risk] = 0
    links, groups, arc = 0, 0, wide(forest.up[BLUE, terminal])
    while arc != NONE:
        for risk in ground.risks.items[span(ground.risks, arc)]:
            if forest.seen[risk] == stamp:
                forest.seen[risk] = 0
                links += risk < ground.first_group
                groups += risk >= ground.first_group
        blue += ground.delay[arc]
        arc = wide(forest.up[BLUE, ground.graph.tail[arc]])
    fault = 0.0 if ground.entitled[terminal] else TRESPASS * _takes_reserved(forest, terminal)
    late = lateness(ground, max(red, blue) if ground.wanted[terminal] > 1 else min(red, blue))
    if late:
        fault += LATE + SLOPE * (late - 0.999) / late
    if links + groups and ground.wanted[terminal] > 1:
        fault += SHARES_LINK if links else SHARES_GROUP
        fault += SLOPE * (links + groups) / (links + groups + 8)
    return fault


@step
def _takes_reserved(forest: Forest, terminal: int) -> bool:
    takes = False
    for colour in range(2):
        arc = forest.up[colour, terminal]
        while arc != NONE:
            takes |= forest.ground.reserved[arc]
            arc = forest.up[colour, forest.ground.graph.tail[arc]]
    return takes


def find_faults(forest: Forest, terminals: Ints) -> Floats:
    """By vertex; 0 for all but these."""
    fault = np.zeros(len(forest.ground.wanted))
    in_slices(partial(_find_faults, forest, terminals, fault), len(terminals))
    return fault


@kernel
def _find_faults(forest: Forest, terminals: Ints, fault: Floats, done: int) -> int:
    pause = forest.counts[WORK] + SLICE
    while done < len(terminals) and forest.counts[WORK] < pause:
        fault[terminals[done]] = fault_of(forest, wide(terminals[done]))
        done += 1
    return done
