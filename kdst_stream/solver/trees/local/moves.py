"""One move cuts a few vertices from their upstreams, hangs the orphans again, and is then judged.

Only the terminals below a changed upstream are judged anew. Between moves both trees are whole.
"""

import math
from typing import NamedTuple

from kdst_stream.evaluate.trees.forest import (
    SHARES_LINK,
    WORK,
    Forest,
    fault_of,
    is_orphan,
    keep_changes,
    rehang,
    undo_changes,
)
from kdst_stream.graph.chance import Dice, below, uniform
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.slices import SLICE
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.trees.local.hanging import Hanger, Taste, hang
from kdst_stream.solver.trees.local.ruin import ruin, sore_spot

OVERHEAD = 30  # the steps that a move counts for, beside its searches
PATIENCE = 30  # vertices; a move that is aimed at a conflict has 8 times as much


@by_reference
class Mover(NamedTuple):
    forest: Forest
    hanger: Hanger
    fault: Floats  # by vertex, as are the next two
    new_fault: Floats
    weight: Floats  # the price of its fault
    pace: float  # the usual links in a unit of delay; 0 if there is no limit
    region: Walk  # of vertices
    moved: Walk  # of slots
    orphans: Ints  # slots
    dice: Dice


class Round(NamedTuple):
    """What some moves are to do."""

    centres: Ints  # the vertices round which they fall
    troubled: Ints  # terminals with a conflict, on whose paths a share of them falls instead
    share: float
    scale: float  # the cost of a usual link
    temperature: float
    firmness: float  # the price of harm, beside that of the faults
    work: int


@kernel
def hang_all(mover: Mover, vertices: Ints, taste: Taste, done: int) -> int:
    """Hang the orphans among these, and put in `region` the terminals whose paths that changes.

    One to which no path leads leaves its children as orphans.
    """
    forest = mover.forest
    pause = forest.counts[WORK] + SLICE
    while done < len(vertices) and forest.counts[WORK] < pause:
        vertex = wide(vertices[done])
        done += 1
        for colour in range(2):
            if is_orphan(forest, colour, vertex) and not hang(mover.hanger, colour, vertex, taste):
                while forest.first_child[colour, vertex] != NONE:
                    rehang(forest, colour, wide(forest.first_child[colour, vertex]), wide(NONE))
    _list_moved(mover)
    keep_changes(forest)
    return done


@kernel
def make_moves(mover: Mover, round: Round) -> None:
    forest, dice = mover.forest, mover.dice
    stop = forest.counts[WORK] + round.work
    while forest.counts[WORK] < stop:
        forest.counts[WORK] += OVERHEAD
        centre, fear = wide(round.centres[below(dice, len(round.centres))]), round.scale
        is_aimed = False
        if len(round.troubled) and uniform(dice) < round.share:
            terminal = wide(round.troubled[below(dice, len(round.troubled))])
            if mover.fault[terminal]:
                centre, is_aimed = sore_spot(forest, terminal, dice), True
                fear = max(fear, mover.weight[terminal]) + round.firmness * (uniform(dice) < 0.3)
        allowance = -round.temperature * math.log(1 - uniform(dice))
        ruin(forest, centre, mover.region, dice)
        taste = _random_taste(mover, round.scale, fear, is_aimed)
        is_whole = _recreate(mover, taste, math.inf if is_aimed else allowance)
        if is_whole and _judge(mover, round, allowance):
            keep_changes(forest)
        else:
            undo_changes(forest)


@step
def _random_taste(mover: Mover, scale: float, fear: float, is_aimed: bool) -> Taste:
    """Hanging at the true prices would only put back what was cut."""
    dice = mover.dice
    fear *= 2 * 20.0 ** uniform(dice)
    return Taste(
        fear=fear,
        worry=fear / 30 if is_aimed and uniform(dice) < 0.25 else fear,
        haste=1.5 * scale * mover.pace * uniform(dice) ** 2 if uniform(dice) < 0.5 else 0.0,
        toll=scale * uniform(dice) if uniform(dice) < 0.4 else math.inf,
        noise=1.2 * uniform(dice),
        whim=scale * 4 * uniform(dice) ** 2 if uniform(dice) < (0.4 if is_aimed else 0.1) else 0.0,
        salt=below(dice, 1 << 40),
        patience=wide(8 * PATIENCE if is_aimed else PATIENCE),
        is_lenient=not is_aimed and uniform(dice) < 0.5,
    )


@routine
def _recreate(mover: Mover, taste: Taste, allowance: float) -> bool:
    """Hang the orphans in random order. Give up once that has cost more than `allowance`."""
    forest, orphans, count = mover.forest, mover.orphans, 0
    for slot in forest.changed.nodes[: forest.changed.size[0]]:
        place = below(mover.dice, count + 1)
        orphans[count] = orphans[place]
        orphans[place] = slot
        count += 1
    at_once = 1 + below(mover.dice, 2)  # how many of a vertex's colours
    for slot in orphans[:count]:
        vertex, colour = divmod(wide(slot), 2)
        for turn in range(at_once):
            if is_orphan(forest, colour ^ turn, vertex) and not (
                hang(mover.hanger, colour ^ turn, vertex, taste) and forest.rise[0] <= allowance
            ):
                return False
    return True


@routine
def _list_moved(mover: Mover) -> None:
    """Put in `region` the terminals that have another path than before."""
    forest, moved, done = mover.forest, mover.moved, 0
    for slot in forest.changed.nodes[: forest.changed.size[0]]:
        vertex, colour = divmod(wide(slot), 2)
        if forest.up[colour, vertex] != forest.before[colour, vertex]:
            visit(moved, wide(slot))
    while done < moved.size[0]:
        vertex, colour = divmod(wide(moved.nodes[done]), 2)
        done += 1
        if forest.instance.wanted[vertex]:
            visit(mover.region, vertex)
        child = forest.first_child[colour, vertex]
        while child != NONE:
            visit(moved, 2 * child + colour)
            child = forest.next_child[colour, child]
    forest.counts[WORK] += 2 * done
    empty(moved)


@step
def _harm(fault: float) -> int:
    """One conflict more outweighs many that are of a milder kind."""
    return 1000 * (fault >= 1) + math.ceil(fault)


@routine
def _judge(mover: Mover, round: Round, allowance: float) -> bool:
    """Whether cost and penalties together rise by at most `allowance`. If so, note the faults."""
    _list_moved(mover)
    # Every old fault is counted as eased first. The sum can then only rise, so it may stop early.
    terminals, rise = mover.region.nodes[: mover.region.size[0]], mover.forest.rise[0]
    eased, added, harm = 0.0, 0.0, 0  # the last is kept apart, as it weighs most
    for terminal in terminals:
        eased += mover.weight[terminal] * mover.fault[terminal]
        harm -= _harm(mover.fault[terminal])
    for terminal in terminals:
        if rise + (added - eased) + round.firmness * harm > allowance:
            break
        mover.new_fault[terminal] = fault_of(mover.forest, wide(terminal))
        if mover.forest.instance.must_diverge and mover.new_fault[terminal] >= SHARES_LINK:
            rise = math.inf
        added += mover.weight[terminal] * mover.new_fault[terminal]
        harm += _harm(mover.new_fault[terminal])
    is_good = rise + (added - eased) + round.firmness * harm <= allowance
    for terminal in terminals[: len(terminals) * is_good]:
        mover.fault[terminal] = mover.new_fault[terminal]
    empty(mover.region)
    return bool(is_good)
