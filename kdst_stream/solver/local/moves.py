"""The parts of a move of the local search, which is ruin and recreate.

    ruin         cut a few chains near some node; or `open_node`, or `swap_part`
    repair       buy cheapest paths for the terminals that are now short
    maybe_spare  list what those paths may have made spare, for pruning to try

Each reads what went before it from the journal, so its work follows the move and not the design.
"""

from kdst_stream.evaluate.trust import first_at_risk, rely_on_flow
from kdst_stream.graph.chance import Dice, below, uniform
from kdst_stream.graph.cheapest import Prices, buy_paths
from kdst_stream.graph.compiler.jit import kernel, routine, step, wide
from kdst_stream.graph.digraph import (
    BOUGHT_IN,
    BOUGHT_OUT,
    IN,
    NONE,
    OUT,
    Graph,
    next_mate,
    set_purchase,
    twin,
)
from kdst_stream.graph.residual import TRUSTED, WORK, forget
from kdst_stream.graph.slices import SLICE
from kdst_stream.graph.walk import Walk, visit, visit_successors
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.local.draft import BOUGHT, Draft, has_time
from kdst_stream.solver.local.prune import has_paths, onward, trim, visit_lost_heads


@routine
def cut_chain(draft: Draft, arc: int) -> None:
    """Drop an arc with the whole chain of bends that it lies on."""
    journal, mark = draft.space.journal, wide(draft.space.journal.size[0])
    set_purchase(draft.space.graph, journal, _last_of_chain(draft, arc), wide(0))
    trim(draft, mark)


@routine
def ruin(draft: Draft, centre: int, chains: int, dice: Dice) -> None:
    """Cut some chains that are close to `centre` in the design."""
    graph, walk = draft.space.graph, draft.walk
    visit(walk, centre)
    done = 0
    while chains and done < walk.size[0]:
        node = walk.nodes[done]
        done += 1
        for kind in range(BOUGHT_IN, BOUGHT_OUT + 1):
            arc = wide(graph.first[kind, node])
            while arc != NONE:
                after = wide(graph.next[kind, arc])
                if graph.round[arc] == BOUGHT:
                    end = _far_end(draft, arc, kind)
                    if end != graph.root:
                        visit(walk, end)
                    if chains and uniform(dice) < 0.6:
                        cut_chain(draft, arc)
                        chains -= 1
                arc = after
    forget(draft.space.search, walk)


@step
def _last_of_chain(draft: Draft, arc: int) -> int:
    for _ in range(len(draft.need)):  # bounded, since bends can form a ring
        beyond = onward(draft, arc)
        if beyond == NONE:
            break
        arc = beyond
    return arc


@step
def _far_end(draft: Draft, arc: int, kind: int) -> int:
    """Where the chain ends that `arc`, in one of a node's lists, leads along."""
    graph = draft.space.graph
    away = arc if kind == BOUGHT_OUT else twin(graph, arc)
    if away != NONE:
        return wide(graph.head[_last_of_chain(draft, away)])
    for _ in range(len(draft.need)):
        before = wide(graph.first[BOUGHT_IN, graph.tail[arc]])
        if before == NONE or onward(draft, before) != arc:
            break
        arc = before
    return wide(graph.tail[arc])


@routine
def open_node(draft: Draft, prices: Prices, node: int, paths: int) -> None:
    """Bring paths to a node, and let it take over each neighbour that it feeds for no more."""
    graph, journal = draft.space.graph, draft.space.journal
    draft.space.search.counts[TRUSTED] = first_at_risk(draft.trust, draft.space, wide(0))
    if not buy_paths(draft.space, prices, node, paths):
        return
    arc = wide(graph.first[OUT, node])
    while arc != NONE:
        head = wide(graph.head[arc])
        if not graph.round[arc] and draft.space.search.first_used[head] == NONE:
            dearest, other = arc, wide(graph.first[BOUGHT_IN, head])
            is_sink = graph.first[OUT, head] == NONE
            while other != NONE:
                rival = graph.cost[other] * (1 if is_sink else 1 + prices.noise)
                dearest = other if rival > graph.cost[dearest] else dearest
                other = wide(graph.next[BOUGHT_IN, other])
            if dearest != arc:  # a sink is left short, for the repair to pick its best uplink
                set_purchase(graph, journal, dearest, wide(0))
                if not is_sink:
                    set_purchase(graph, journal, arc, wide(BOUGHT))
        arc = wide(graph.next[OUT, arc])


@routine
def swap_part(draft: Draft, whole: Graph, arc: int, other: Bools, differs: Bools) -> None:
    """Follow `other` on the arcs that differ and hang together with `arc`, and tick them off.

    `whole` also lists the arcs that the draft is not offered.
    """
    graph, journal, walk = draft.space.graph, draft.space.journal, draft.walk
    visit(walk, wide(graph.head[arc]))
    done = 0
    while done < walk.size[0]:
        node = walk.nodes[done]
        done += 1
        for kind in range(IN, OUT + 1):
            arc = wide(whole.first[kind, node])
            while arc != NONE:
                if differs[arc]:
                    differs[arc] = False
                    set_purchase(graph, journal, arc, BOUGHT * other[arc])
                    visit(walk, wide(graph.head[arc]))
                    if graph.tail[arc] != graph.root:
                        visit(walk, wide(graph.tail[arc]))
                arc = wide(whole.next[kind, arc])
    forget(draft.space.search, walk)


@routine
def repair(draft: Draft, prices: Prices, dice: Dice) -> bool:
    """Buy paths, in random order, for the terminals that the journal's losses left short."""
    graph, search, walk = draft.space.graph, draft.space.search, draft.walk
    search.counts[TRUSTED] = first_at_risk(draft.trust, draft.space, wide(0))
    visit_lost_heads(draft, wide(0))
    done, sound = 0, True
    while sound and done < walk.size[0] and has_time(draft):
        pick = done + below(dice, walk.size[0] - done)
        node = wide(walk.nodes[pick])
        walk.nodes[pick], walk.nodes[done] = walk.nodes[done], node
        done += 1
        need = wide(draft.need[node])
        if need:
            sound = buy_paths(draft.space, prices, node, need) == need
            search.proven[node] = need
            rely_on_flow(draft.trust, search)
        # No thin cut holds a node with the most paths that anyone needs, so the walk ends there.
        if need < draft.most and (need or not has_paths(draft, node, draft.most)):
            visit_successors(graph, walk, node, wide(BOUGHT))
    sound = sound and done == wide(walk.size[0])
    forget(search, walk)
    search.counts[TRUSTED] = 0
    return sound


@routine
def maybe_spare(draft: Draft, nearby: int, near: Walk, found: Walk) -> None:
    """Drop dead ends, and find the arcs that the journal's purchases may have made spare."""
    graph, journal = draft.space.graph, draft.space.journal
    changes = journal.size[0]
    trim(draft, wide(0))
    for arc in journal.arc[:changes]:
        visit(near, wide(graph.head[arc]))
    done, budget = 0, near.size[0] + nearby
    while done < near.size[0] and budget:
        node = wide(near.nodes[done])
        done += 1
        if graph.first[BOUGHT_OUT, node] != NONE:
            budget -= 1
            visit_successors(graph, near, node, wide(BOUGHT))
    for node in near.nodes[: near.size[0]]:
        _list_surplus(draft, wide(node), found)
    forget(draft.space.search, near)


@step
def _list_surplus(draft: Draft, node: int, found: Walk) -> None:
    """The arcs into a node that has more than it needs, the older ones first."""
    graph = draft.space.graph
    count, oldest, arc = 0, wide(NONE), wide(graph.first[BOUGHT_IN, node])
    while arc != NONE:
        count, oldest, arc = count + 1, arc, wide(graph.next[BOUGHT_IN, arc])
    while count > max(draft.need[node], 1) and oldest != NONE:
        if not found.holds[next_mate(graph, oldest)]:
            visit(found, oldest)
        oldest = wide(graph.previous[BOUGHT_IN, oldest])


@kernel
def serve_all(draft: Draft, terminals: Ints, done: int) -> int:
    """Buy each terminal its paths in turn, and leave them proven."""
    search = draft.space.search
    pause = search.counts[WORK] + SLICE
    while done < len(terminals) and search.counts[WORK] < pause:
        terminal = wide(terminals[done])
        need = wide(draft.need[terminal])
        search.proven[terminal] = buy_paths(draft.space, draft.prices, terminal, need)
        done += 1
    return done
