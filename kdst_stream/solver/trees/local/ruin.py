"""The first half of a move: which vertices lose their upstreams.

A link of a ring carries red one way and blue the other, so it is saved only if both colours leave
it. Most moves therefore cut a few neighbours out of both trees at once.
"""

from kdst_stream.evaluate.trees.forest import WORK, Forest, mark_path, new_stamp, rehang
from kdst_stream.graph.chance import Dice, below, uniform
from kdst_stream.graph.compiler.jit import routine, step, wide
from kdst_stream.graph.digraph import IN, NONE
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.solver.trees.local.hanging import is_marked

LONGEST_WALK = 14  # steps that pick a region; usually they are far fewer
ONE_COLOUR = 0.15  # the share of moves that leave the other tree alone
MOST_CHILDREN = 8  # among which a walk chooses


@routine
def ruin(forest: Forest, centre: int, region: Walk, dice: Dice) -> None:
    """Cut a small region round `centre` out of the trees. `region` is room to work in."""
    visit(region, centre)
    last = centre
    for _ in range(int(LONGEST_WALK * uniform(dice) ** 1.5)):
        if uniform(dice) < 0.5:
            last = wide(region.nodes[below(dice, wide(region.size[0]))])
        if uniform(dice) < 0.5:
            last = _next_in_tree(forest, below(dice, 2), last, dice)
        else:
            last = _next_in_network(forest, last, dice)
        visit(region, last)
    spared = below(dice, 2) if uniform(dice) < ONE_COLOUR else NONE
    with_children = uniform(dice) < 0.5
    for vertex in region.nodes[: region.size[0]]:
        for colour in range(2):
            if colour != spared:
                _cut(forest, colour, wide(vertex))
                while with_children and forest.first_child[colour, vertex] != NONE:
                    _cut(forest, colour, wide(forest.first_child[colour, vertex]))
    empty(region)


@routine
def sore_spot(forest: Forest, terminal: int, dice: Dice) -> int:
    """The terminal, or a vertex on one of its paths: most likely one just below a shared risk."""
    colour, stamp, chosen, odds = below(dice, 2), new_stamp(forest), terminal, 0.0
    mark_path(forest, 1 - colour, terminal, stamp)
    arc = wide(forest.up[colour, terminal] if uniform(dice) < 0.7 else NONE)
    focus = 1e6 if uniform(dice) < 0.6 else 10.0
    while arc != NONE:
        chance = focus if is_marked(forest, arc, stamp) else 1.0
        odds += chance
        if uniform(dice) * odds < chance:
            chosen = wide(forest.instance.graph.head[arc])
        arc = wide(forest.up[colour, forest.instance.graph.tail[arc]])
    return chosen


@step
def _next_in_tree(forest: Forest, colour: int, vertex: int, dice: Dice) -> int:
    chosen, seen, child = vertex, 0, wide(forest.first_child[colour, vertex])
    if forest.up[colour, vertex] != NONE:
        chosen, seen = wide(forest.instance.graph.tail[forest.up[colour, vertex]]), 1
    while child != NONE and seen <= MOST_CHILDREN:
        seen += 1
        chosen = chosen if below(dice, seen) else child
        child = wide(forest.next_child[colour, child])
    return chosen


@step
def _next_in_network(forest: Forest, vertex: int, dice: Dice) -> int:
    graph = forest.instance.graph
    chosen, seen, arc = vertex, 0, graph.first[IN, vertex]
    while arc != NONE:
        seen += 1
        chosen = chosen if below(dice, seen) else wide(graph.tail[arc])
        arc = graph.next[IN, arc]
    forest.counts[WORK] += seen
    return chosen


@routine
def _cut(forest: Forest, colour: int, vertex: int) -> None:
    """Take out the whole chain through a vertex, down to the next terminal or fork."""
    while True:
        rehang(forest, colour, vertex, wide(NONE))
        child = wide(forest.first_child[colour, vertex])
        if (
            child == NONE
            or forest.next_child[colour, child] != NONE
            or forest.instance.wanted[vertex]
        ):
            return
        vertex = child
