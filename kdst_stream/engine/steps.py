"""The order in which routers change their upstreams, so that no terminal loses both colours.

1. Nodes whose path is dead, or that have none, get their new upstream. That touches no path that
   works, and afterwards every terminal has two that do.
2. The rest of the red tree changes, while blue carries the feed.
3. The rest of the blue tree changes, while red does.

A link that is drained, avoided or no longer bought still works, so leaving it takes step 2 or 3.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from kdst_stream.model.trees import Move

Told: TypeAlias = Sequence[dict[str, Move]]
"""By colour and node, its last move."""

IsUp: TypeAlias = Callable[[str, str, str], bool]
"""Whether a link works, from a source to a target."""


def ordered(
    told: Told, changes: Iterable[Sequence[Move]], roots: Iterable[str], is_up: IsUp
) -> list[list[Move]]:
    """`changes` has the moves of each colour. `told` is brought up to date with them."""
    steps: list[list[Move]] = [[], [], []]
    for colour, moves in enumerate(changes):
        known = dict.fromkeys(roots, True)
        for move in moves:
            steps[1 + colour if _works(told[colour], move.node, known, is_up) else 0].append(move)
        for move in moves:
            told[colour][move.node] = move
            if move.link is None:
                del told[colour][move.node]
    return [sorted(step, key=lambda move: move.link is None) for step in steps if step]


def _works(told: dict[str, Move], node: str, known: dict[str, bool], is_up: IsUp) -> bool:
    """Whether the path that a node was given still carries the feed."""
    below = []
    while node not in known:
        below.append(node)
        known[node], move = False, told.get(node)  # so a ring, which only tampering makes, is dead
        if move and move.link and move.source and is_up(move.link, move.source, node):
            node = move.source
    known.update(dict.fromkeys(below, known[node]))
    return known[node]
