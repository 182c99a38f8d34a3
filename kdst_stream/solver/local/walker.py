"""The kernels of the local search: each makes a move, repairs after it, and keeps or undoes it.

A move is kept by the Metropolis rule: if it costs at most -temperature * ln(u) more, for a uniform
u. Moves fall in a window that drifts over the arcs, so that on a large mesh they stay in the cache.
"""

import math
from typing import NamedTuple

from kdst_stream.evaluate.simulation.run import MEND, NEVER
from kdst_stream.evaluate.trust import retract
from kdst_stream.graph.chance import Dice, below, uniform
from kdst_stream.graph.cheapest import Prices
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import BOUGHT_IN, IN, NONE, OUT, Graph, undo
from kdst_stream.graph.residual import WORK
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.local.draft import BOUGHT, Draft, has_time
from kdst_stream.solver.local.moves import maybe_spare, open_node, repair, ruin, swap_part
from kdst_stream.solver.local.near import confirm, play_near
from kdst_stream.solver.local.prune import drop_if_spare

OVERHEAD = 20  # the steps that a move counts for, beside its searches
MOST_CHAINS = 5  # that one move cuts; usually it is one or two
OPENINGS = 0.4  # the share of moves that also bring a path to some node
WINDOW, PACE = 4000, 4  # moves fall among so many arcs, which shift by one in so many throws


@by_reference
class Walker(NamedTuple):
    draft: Draft
    near: Walk
    spare: Walk  # of arcs
    priced: Ints  # the arcs that cost something
    charge: Floats  # by arc: the price of its purchase, on one arc of each
    dice: Dice
    is_large: bool
    nearby: int  # nodes beyond a purchase at which spare arcs are sought
    longest: int  # the steps that one move may take


@step
def _settle(walker: Walker, prices: Prices, allowance: float) -> None:
    """Finish the move in the journal, and keep it if it costs at most `allowance` more."""
    walker.draft.stop[0] = walker.draft.space.search.counts[WORK] + walker.longest
    conclude(walker, prices, allowance, repair(walker.draft, prices, walker.dice), False)


@routine
def conclude(
    walker: Walker, prices: Prices, allowance: float, is_repaired: bool, has_new_needs: bool
) -> float:
    """The same after the repair. Returns what the move would cost, or infinity if it is none."""
    draft, journal, rise = walker.draft, walker.draft.space.journal, math.inf
    is_new = is_repaired and (has_new_needs or _has_changed(walker))
    is_new = is_new and play_near(draft.simulation, prices, wide(0), wide(MEND))
    if is_new and (has_new_needs or _has_changed(walker)):
        maybe_spare(draft, walker.nearby, walker.near, walker.spare)
        for arc in walker.spare.nodes[: empty(walker.spare)]:
            if has_time(draft):
                drop_if_spare(draft, wide(arc))
        rise, changes = _rise(walker, wide(0)), wide(journal.size[0])
        if rise <= allowance:  # only now is the dearer check worth its time; it may buy more
            is_confirmed = not _has_changed(walker) or confirm(draft.simulation, prices)
            rise += _rise(walker, changes) if is_confirmed else math.inf
    draft.stop[0] = NEVER
    if rise > allowance:
        undo(draft.space.graph, journal, wide(0))
        retract(draft.trust, wide(0))
    journal.size[0] = draft.trust.changes.size[0] = 0
    return rise


@routine
def _has_changed(walker: Walker) -> bool:
    """Most moves only put back what they ruined."""
    journal, seen, changed = walker.draft.space.journal, walker.spare, False
    for entry in range(journal.size[0]):
        arc = wide(journal.arc[entry])
        changed |= not seen.holds[arc] and journal.was[entry] != walker.draft.space.graph.round[arc]
        visit(seen, arc)
    empty(seen)
    return changed


@step
def _rise(walker: Walker, since: int) -> float:
    """What the changes in the journal from entry `since` on have cost."""
    journal, rise = walker.draft.space.journal, 0.0
    for entry in range(since, journal.size[0]):
        cost = walker.charge[journal.arc[entry]]
        rise += -cost if journal.was[entry] else cost
    return rise


@kernel
def take_over(walker: Walker, whole: Graph, other: Bools, differs: Bools, work: int) -> None:
    """For about `work` steps, try each part in which `other` differs; keep those no dearer."""
    counts = walker.draft.space.search.counts
    stop = counts[WORK] + work
    for arc in range(len(differs)):
        if differs[arc] and counts[WORK] < stop:
            swap_part(walker.draft, whole, arc, other, differs)
            _settle(walker, walker.draft.prices, 0.0)


@step
def _bought_arc(walker: Walker) -> int:
    """A random arc that the design pays for, or NONE if a fair search finds none.

    It is drawn from a window that moves on with each throw of the dice.
    """
    for _ in range(4 * PACE * len(walker.priced)):
        place = walker.dice[0] // PACE + below(walker.dice, min(WINDOW, len(walker.priced)))
        arc = walker.priced[place % len(walker.priced)]
        if walker.draft.space.graph.round[arc]:
            return wide(arc)
    return NONE


@step
def _neighbour(walker: Walker, node: int) -> int:
    """A random node with an arc to `node`, or `node` itself if only the root has one."""
    graph = walker.draft.space.graph
    chosen, seen, arc = node, 0, graph.first[IN, node]
    while arc != NONE:
        if graph.tail[arc] != graph.root:
            seen += 1
            chosen = wide(graph.tail[arc]) if not below(walker.dice, seen) else chosen
        arc = graph.next[IN, arc]
    return chosen


@step
def random_prices(dice: Dice, is_large: bool) -> Prices:
    """Mending at the true prices would only put back what was ruined.

    A refund lets a branch be fed from its other end. In a large design, a whole one would let the
    search roam a large branch for free.
    """
    refund = 0.5 + 0.4 * uniform(dice) if is_large else 1.0
    return Prices(
        kind=wide(IN),
        layer=wide(BOUGHT),
        uplink=1.0 if uniform(dice) < 0.3 else 30.0 ** uniform(dice),  # favours a shared trunk
        noise=0.5 * uniform(dice),
        salt=below(dice, 1 << 40),
        refund=refund if uniform(dice) < 0.65 else 0.0,
    )


@step
def _disturb(walker: Walker, prices: Prices, centre: int) -> None:
    """Cut some chains near `centre`, bring a path to a node beside it, or both."""
    draft, dice, graph = walker.draft, walker.dice, walker.draft.space.graph
    if graph.first[OUT, centre] == NONE and uniform(dice) < 0.8:
        centre = _neighbour(walker, centre)  # a hub has more to change than its sink
    opens = uniform(dice) < OPENINGS
    fewest, skew = (0, 4) if opens else (1, 2)
    ruin(draft, centre, fewest + int(MOST_CHAINS * uniform(dice) ** skew), dice)
    if opens:
        node = _neighbour(walker, centre)
        is_fed = graph.first[BOUGHT_IN, node] != NONE
        open_node(draft, prices, node, min(draft.most, 1 + is_fed))


@kernel
def wander(walker: Walker, temperature: float, work: int) -> None:
    """Make random moves for about `work` steps."""
    space = walker.draft.space
    counts = space.search.counts
    stop = counts[WORK] + work
    while counts[WORK] < stop:
        arc = _bought_arc(walker)
        if arc == NONE:
            return
        counts[WORK] += OVERHEAD
        prices = random_prices(walker.dice, walker.is_large)
        _disturb(walker, prices, wide(space.graph.head[arc]))
        _settle(walker, prices, -temperature * math.log(1 - uniform(walker.dice)))
