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

from kdst_stream.evaluate.trees.instance import BLUE, RED, TreeInstance
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.lists import span
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Floats, Ints

STAMP, WORK = range(2)
LATE, SHARES_GROUP, SHARES_LINK = 1.0, 2.0, 4.0  # the last stands for a node too
SLOPE = 0.4  # the most that delay adds to a fault, and the most that sharing does
TRESPASS = 0.125  # for a reserved arc on a path that is not entitled to it, which is no conflict


class Harm(NamedTuple):
    """What is wrong with two trees. The less the better, whatever it costs."""

    conflicts: int = 0
    severity: int = 0  # a late path is mildest, then a shared group, then a shared link or node

    @classmethod
    def of(cls, fault: Floats) -> Self:
        return cls(int(np.count_nonzero(fault >= 1)), int(np.ceil(fault).sum()))


@by_reference
class Forest(NamedTuple):
    instance: TreeInstance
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
    def of(cls, instance: TreeInstance, installed: Ints, move_price: float) -> Self:
        """With no arc in either tree."""
        return cls(
            instance=instance,
            up=instance.no_trees(),
            first_child=instance.no_trees(),
            next_child=instance.no_trees(),
            previous_child=instance.no_trees(),
            installed=installed,
            before=instance.no_trees(),
            changed=Walk.of(installed.size),
            uses=np.zeros(instance.purchase.max(initial=0) + 1, np.int32),
            move_price=move_price,
            rise=np.zeros(1),
            seen=np.zeros(instance.risk_count + 1, np.int64),
            counts=np.zeros(2, np.int64),
        )

    def orphans(self) -> Ints:
        """The vertices that are one in either colour."""
        is_needed = (self.first_child != NONE) | (self.instance.wanted > 0)
        is_needed[:, self.instance.graph.root] = False
        return where((is_needed & (self.up == NONE)).any(axis=0))


@step
def new_stamp(forest: Forest) -> int:
    forest.counts[STAMP] += 1
    return wide(forest.counts[STAMP])


@step
def is_needed(forest: Forest, colour: int, vertex: int) -> bool:
    return bool(forest.instance.wanted[vertex] or forest.first_child[colour, vertex] != NONE)


@step
def is_orphan(forest: Forest, colour: int, vertex: int) -> bool:
    lacks_upstream = forest.up[colour, vertex] == NONE and vertex != forest.instance.graph.root
    return bool(lacks_upstream and is_needed(forest, colour, vertex))


@routine
def set_upstream(forest: Forest, colour: int, vertex: int, arc: int) -> None:
    """The one way in which a tree changes."""
    instance, old, slot = forest.instance, forest.up[colour, vertex], 2 * vertex + colour
    if not forest.changed.holds[slot]:
        forest.before[colour, vertex] = old
        visit(forest.changed, slot)
    if old != NONE:
        earlier, later = forest.previous_child[colour, vertex], forest.next_child[colour, vertex]
        if earlier == NONE:
            forest.first_child[colour, instance.graph.tail[old]] = later
        else:
            forest.next_child[colour, earlier] = later
        if later != NONE:
            forest.previous_child[colour, later] = earlier
        forest.uses[instance.purchase[old]] -= 1
        forest.rise[0] -= 0.0 if forest.uses[instance.purchase[old]] else instance.graph.cost[old]
    if arc != NONE:
        later = forest.first_child[colour, instance.graph.tail[arc]]
        forest.first_child[colour, instance.graph.tail[arc]] = vertex
        forest.previous_child[colour, vertex], forest.next_child[colour, vertex] = NONE, later
        if later != NONE:
            forest.previous_child[colour, later] = vertex
        forest.rise[0] += 0.0 if forest.uses[instance.purchase[arc]] else instance.graph.cost[arc]
        forest.uses[instance.purchase[arc]] += 1
    installed = forest.installed[colour, vertex]
    forest.rise[0] += forest.move_price * (wide(old == installed) - wide(arc == installed))
    forest.up[colour, vertex] = arc
    forest.counts[WORK] += 4


@routine
def release(forest: Forest, colour: int, vertex: int) -> None:
    """Take a vertex out of the tree if it leads to no terminal, and so on upwards."""
    while not is_needed(forest, colour, vertex) and forest.up[colour, vertex] != NONE:
        parent = wide(forest.instance.graph.tail[forest.up[colour, vertex]])
        set_upstream(forest, colour, vertex, wide(NONE))
        vertex = parent


@routine
def rehang(forest: Forest, colour: int, vertex: int, arc: int) -> None:
    """Give a vertex another upstream, or none, and release the one that it had."""
    old = forest.up[colour, vertex]
    if old != arc:
        set_upstream(forest, colour, vertex, arc)
        if old != NONE:
            release(forest, colour, wide(forest.instance.graph.tail[old]))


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
    instance, delay, arc = forest.instance, 0.0, wide(forest.up[colour, vertex])
    while arc != NONE:
        for risk in instance.risks.items[span(instance.risks, arc)]:
            forest.seen[risk] = stamp
        delay += instance.delay[arc]
        forest.counts[WORK] += 2
        arc = wide(forest.up[colour, instance.graph.tail[arc]])
    return delay


@step
def lateness(instance: TreeInstance, delay: float) -> float:
    """0 for a path in time; else from 1 to 6, the later the more."""
    if delay <= instance.limit:
        return 0.0
    return 6.0 - 5.0 * instance.limit / delay


@routine
def fault_of(forest: Forest, terminal: int) -> float:
    """Stamp the risks of the red path, less those excused, and count those that the blue one meets.

    A terminal that wants one path is in time if either is.
    """
    instance, stamp = forest.instance, new_stamp(forest)
    red, blue = mark_path(forest, wide(RED), terminal, stamp), 0.0
    for risk in instance.excused.items[span(instance.excused, terminal)]:
        forest.seen[risk] = 0
    links, groups, arc = 0, 0, wide(forest.up[BLUE, terminal])
    while arc != NONE:
        for risk in instance.risks.items[span(instance.risks, arc)]:
            if forest.seen[risk] == stamp:
                forest.seen[risk] = 0
                links += risk < instance.first_group
                groups += risk >= instance.first_group and instance.minds_groups[terminal]
        blue += instance.delay[arc]
        arc = wide(forest.up[BLUE, instance.graph.tail[arc]])
    fault = 0.0 if instance.entitled[terminal] else TRESPASS * _takes_reserved(forest, terminal)
    late = lateness(instance, max(red, blue) if instance.wanted[terminal] > 1 else min(red, blue))
    if late and instance.minds_delay[terminal]:
        fault += LATE + SLOPE * (late - 0.999) / late
    if links + groups and instance.wanted[terminal] > 1:
        fault += SHARES_LINK if links else SHARES_GROUP
        fault += SLOPE * (links + groups) / (links + groups + 8)
    return fault


@step
def _takes_reserved(forest: Forest, terminal: int) -> bool:
    takes = False
    for colour in range(2):
        arc = forest.up[colour, terminal]
        while arc != NONE:
            takes |= forest.instance.reserved[arc]
            arc = forest.up[colour, forest.instance.graph.tail[arc]]
    return takes


def faults_of(instance: TreeInstance, trees: Ints) -> Floats:
    """By vertex, for trees that hold no ring."""
    forest = Forest.of(instance, trees, 0.0)
    load(forest, trees)
    return find_faults(forest, where(instance.wanted > 0))


def find_faults(forest: Forest, terminals: Ints) -> Floats:
    """By vertex; 0 for all but these."""
    fault = np.zeros(len(forest.instance.wanted))
    in_slices(partial(_find_faults, forest, terminals, fault), len(terminals))
    return fault


@kernel
def _find_faults(forest: Forest, terminals: Ints, fault: Floats, done: int) -> int:
    pause = forest.counts[WORK] + SLICE
    while done < len(terminals) and forest.counts[WORK] < pause:
        fault[terminals[done]] = fault_of(forest, wide(terminals[done]))
        done += 1
    return done
