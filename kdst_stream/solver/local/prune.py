"""Dropping the purchases that no terminal needs.

If a terminal is short after some arcs go, it lies behind a cut with too few arcs, and the head of
a lost arc reaches it without leaving that cut. So a check walks forwards from the lost heads and
turns back at every node that has as many paths as any terminal needs. This keeps it local.

Of the failures, a check plays only those nearby. A whole simulation follows each pass. If it
must buy something back there is another pass, which knows what for.
"""

from functools import partial

import numpy as np

from kdst_stream.evaluate.simulation.run import CHECK
from kdst_stream.evaluate.trust import first_at_risk, rely_on_flow, retract
from kdst_stream.graph.compiler.jit import kernel, routine, step, wide
from kdst_stream.graph.digraph import (
    BOUGHT_IN,
    BOUGHT_OUT,
    NONE,
    degree,
    next_mate,
    set_purchase,
    twin,
    undo,
    where,
)
from kdst_stream.graph.reach import downstream
from kdst_stream.graph.residual import DESIGN, HORIZON, TRUSTED, WORK, View, forget, max_flow
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.walk import visit, visit_successors
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.draft import BOUGHT, FIXED, Draft, has_time
from kdst_stream.solver.local.near import play_near
from kdst_stream.solver.reduce.stack import Stack

NEAR_PASSES = 4  # that a whole simulation may overrule, before each drop is checked by one


def pruned(instance: Instance, design: Bools) -> Bools:
    """A sound design without the purchases that it can spare, and then without such directions."""
    lean = pruned_purchases(instance, instance.with_mates(design))
    if instance.label is None:
        return lean
    dropped_none, instance = (lean | ~design).all(), instance.each_way()
    return pruned_purchases(
        instance, instance.with_mates(design if dropped_none else lean), are_paid=True
    )


def pruned_purchases(
    instance: Instance, design: Bools, budget: Budget | None = None, *, are_paid: bool = False
) -> Bools:
    """`prune` on the design alone, in which far more nodes are bends than in the network.

    Arcs that `are_paid` anyway may go in whichever order is the quickest.
    """
    bought = Stack(instance.restricted(design)).contract()
    draft = Draft.of(bought.core)
    draft.load(np.full(len(bought.core.cost), BOUGHT, np.int32))
    if are_paid:
        _drop_idle(draft, budget)
    prune(draft, budget)
    kept = design.copy()
    kept[design] = bought.expand(draft.design)
    return kept


def prune(draft: Draft, budget: Budget | None = None) -> None:
    """Drop purchases, dearest first, until each that is not FIXED is needed."""
    graph, search = draft.space.graph, draft.space.search
    draft.secure(budget)
    for _ in range(NEAR_PASSES):
        drop_spare(draft, budget)
        if draft.simulation is None or draft.secure(budget):
            break
    else:
        _drop_with_care(draft, budget)
    fed = np.zeros(len(draft.need), np.bool_)  # a ring of relays can outlive its only feed
    fed[downstream(graph, search, DESIGN, np.array([graph.root], np.int32))] = True
    used = draft.design & (fed[graph.tail] | (graph.round == FIXED))
    while len(graph.mate) and (used[graph.mate] & ~used).any():
        used |= used[graph.mate]
    draft.load(graph.round * used)


def drop_spare(draft: Draft, budget: Budget | None) -> None:
    """One pass, which plays only the failures nearby."""
    arcs = _maybe_spare(draft, budget)
    in_slices(partial(_drop_spare, draft, arcs), len(arcs), budget)


def _drop_idle(draft: Draft, budget: Budget | None) -> None:
    """One pass over the arcs that no quickest path takes under any failure.

    These go without playing a failure. If they stayed, they would take the traffic of other arcs
    that go, and each of those drops would play many.
    """
    if draft.simulation and len(in_use := draft.simulation.clocks.in_use):
        draft.secure(budget)
        arcs = where((draft.space.graph.round == BOUGHT) & ~in_use)
        in_slices(partial(_drop_spare, draft, arcs), len(arcs), budget)


def _maybe_spare(draft: Draft, budget: Budget | None) -> Ints:
    """The bought arcs into nodes that have more than they need, dearest first."""
    graph = draft.space.graph
    arcs = where(graph.round == BOUGHT)
    spare = np.bincount(graph.head[draft.design], minlength=len(draft.need)) > draft.need
    arcs = arcs[spare[graph.head[arcs]]]
    if draft.simulation:
        vital = draft.simulation.vital_arcs(budget)
        arcs = arcs[
            ~np.isin(arcs, np.append(vital, graph.mate[vital]) if len(graph.mate) else vital)
        ]
    return arcs[np.argsort(-graph.cost[arcs], kind="stable")]


def _drop_with_care(draft: Draft, budget: Budget | None) -> None:
    """One pass, with a whole simulation after each purchase that seems spare."""
    rounds = draft.space.graph.round
    before = rounds.copy()
    for arc in _maybe_spare(draft, budget).reshape(-1, 1):
        in_slices(partial(_drop_spare, draft, arc), 1, budget)
        if rounds[arc] != before[arc]:
            if draft.secure(budget):
                before = rounds.copy()
            else:
                draft.load(before)
                draft.secure(budget)


@routine
def has_paths(draft: Draft, node: int, paths: int) -> bool:
    """If so, the node is marked as proven, and later searches of this check may end at it."""
    graph, search = draft.space.graph, draft.space.search
    if degree(graph, wide(BOUGHT_IN), node, paths) < paths:
        return False
    if max_flow(graph, search, View(wide(BOUGHT_IN), wide(BOUGHT)), node, paths) < paths:
        return False
    search.proven[node] = paths
    rely_on_flow(draft.trust, search)
    return True


@routine
def onward(draft: Draft, arc: int) -> int:
    """If `arc` leads to a bend, the arc beyond it, else NONE.

    A *bend* is a relay with one link in and one link out, which stand or fall together.
    """
    graph = draft.space.graph
    node, back = wide(graph.head[arc]), twin(graph, arc)
    # A link that is paid for once is bought both ways, so such a bend has two arcs in and two out.
    ways, way_out = (1, node) if back == NONE else (2, wide(graph.tail[back]))
    if draft.need[node] or degree(graph, wide(BOUGHT_IN), node, wide(3)) != ways:
        return NONE
    if degree(graph, wide(BOUGHT_OUT), way_out, wide(3)) != ways:
        return NONE
    leaving = wide(graph.first[BOUGHT_OUT, way_out])
    leaving = wide(graph.next[BOUGHT_OUT, leaving]) if leaving == back else leaving
    if back == NONE:
        alike = next_mate(graph, arc) == arc and next_mate(graph, leaving) == leaving
    else:
        alike = twin(graph, leaving) != NONE
    return leaving if alike and graph.round[leaving] != FIXED else wide(NONE)


@step
def _is_dead_end(draft: Draft, node: int) -> bool:
    """Whether `node` is a relay that feeds nothing, or only the way back along its one link."""
    graph, arc = draft.space.graph, wide(draft.space.graph.first[BOUGHT_IN, node])
    if arc == NONE or draft.need[node]:
        return False
    if graph.first[BOUGHT_OUT, node] == NONE:
        return True
    back = twin(graph, arc)
    if back == NONE or graph.next[BOUGHT_IN, arc] != NONE:
        return False
    return bool(graph.previous[BOUGHT_OUT, back] == graph.next[BOUGHT_OUT, back] == NONE)


@routine
def trim(draft: Draft, since: int) -> None:
    """Drop the dead ends at the arcs in the journal from entry `since` on, and all that follow."""
    graph, journal = draft.space.graph, draft.space.journal
    while since < journal.size[0]:
        arc = journal.arc[since]
        since += 1
        for node in (graph.tail[arc], graph.head[arc]):
            if _is_dead_end(draft, wide(node)):
                while graph.first[BOUGHT_IN, node] != NONE:
                    set_purchase(graph, journal, wide(graph.first[BOUGHT_IN, node]), wide(0))


@step
def visit_lost_heads(draft: Draft, since: int) -> None:
    journal = draft.space.journal
    for entry in range(since, journal.size[0]):
        if journal.was[entry]:
            visit(draft.walk, wide(draft.space.graph.head[journal.arc[entry]]))


@routine
def _all_served(draft: Draft, since: int) -> bool:
    """Whether the losses in the journal from entry `since` on leave every terminal its paths."""
    walk, done, sound = draft.walk, 0, True
    visit_lost_heads(draft, since)
    while sound and done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        need = wide(draft.need[node])
        sound = has_time(draft) and (not need or has_paths(draft, node, need))
        if sound and need < draft.most and (need or not has_paths(draft, node, draft.most)):
            visit_successors(draft.space.graph, walk, node, wide(BOUGHT))
    forget(draft.space.search, walk)
    return sound


@routine
def is_sound(draft: Draft, since: int) -> bool:
    """Whether the design outlives the changes in the journal from entry `since` on.

    Most losses fail at a small cut, which shows soonest if too many terminals are trusted. So the
    check first trusts nearly all, and comes down in steps to those that it may.
    """
    search, sound = draft.space.search, True
    hoped = 0 if search.counts[HORIZON] else len(search.rank)  # a hasty check needs no steps
    sure, mark = first_at_risk(draft.trust, draft.space, since), wide(draft.trust.changes.size[0])
    while sound:
        hoped = hoped // 8 if hoped > 32 * sure and draft.most > 1 else sure
        search.counts[TRUSTED] = hoped
        sound = _all_served(draft, since)
        if hoped == sure:
            break
        retract(draft.trust, mark)
    search.counts[TRUSTED] = 0
    return sound


@routine
def drop_if_spare(draft: Draft, arc: int) -> bool:
    """Try a chain once, at its last arc. If that can go, the rest is a dead end and follows."""
    graph, journal = draft.space.graph, draft.space.journal
    if graph.round[arc] != BOUGHT or onward(draft, arc) != NONE:
        return False
    mark, notes = wide(journal.size[0]), wide(draft.trust.changes.size[0])
    set_purchase(graph, journal, arc, wide(0))
    if not (is_sound(draft, mark) and play_near(draft.simulation, draft.prices, mark, wide(CHECK))):
        undo(graph, journal, mark)
        retract(draft.trust, notes)
        return False
    trim(draft, mark)
    return True


@kernel
def _drop_spare(draft: Draft, arcs: Ints, done: int) -> int:
    counts = draft.space.search.counts
    pause = counts[WORK] + SLICE
    while done < len(arcs) and counts[WORK] < pause:
        drop_if_spare(draft, wide(arcs[done]))
        draft.space.journal.size[0] = draft.trust.changes.size[0] = 0
        done += 1
    return done
