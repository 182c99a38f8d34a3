"""The steps of an update in words, and what they meant for each city of the demo.

The demo claims that a city keeps one feed while the other is repaired. Here that is checked and not
assumed: the steps are replayed as by routers, and each path is traced before and after.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import get_args

from kdst_stream.cli.printing.console import counted
from kdst_stream.model.design import Update
from kdst_stream.model.trees import Move
from kdst_stream.model.types import Colour

_OTHER: dict[Colour, Colour] = {"red": "blue", "blue": "red"}
_SHOWN = 6  # moves of a step


class Feeds:
    """The two trees, as routers that follow the steps have them."""

    def __init__(self, cities: Sequence[str]) -> None:
        self._cities = cities
        self._trees: dict[Colour, dict[str, Move]] = {colour: {} for colour in get_args(Colour)}

    def follow(self, update: Update) -> list[str]:
        """Make the update's steps, and return the lines that tell of them."""
        before = self._paths()
        for step in update.steps:
            for move in step:
                self._trees[move.colour][move.node] = move
        after, gone = self._paths(), {link.id for link in update.removed}
        kept = {feed for feed, path in before.items() if after[feed] == path}
        cut = [feed for feed, path in before.items() if any(move.link in gone for move in path)]
        return [*_steps(update.steps), *_outcome(cut, kept)]

    def _paths(self) -> dict[tuple[str, Colour], list[Move]]:
        return {(city, c): list(self._path(c, city)) for city in self._cities for c in self._trees}

    def _path(self, colour: Colour, node: str) -> Iterator[Move]:
        while (move := self._trees[colour].get(node)) and move.source is not None:
            yield move
            node = move.source


def _steps(steps: Sequence[Sequence[Move]]) -> Iterator[str]:
    for number, step in enumerate(steps, 1):
        for node, colour, _, source in step[:_SHOWN]:
            what = f"takes {colour} from {source}" if source else f"leaves the {colour} tree"
            yield f"  step {number}: {node} {what}"
        if len(step) > _SHOWN:
            yield f"  step {number}: and {counted(len(step) - _SHOWN, 'more move')}"


def _outcome(
    cut: Sequence[tuple[str, Colour]], kept: Collection[tuple[str, Colour]]
) -> Iterator[str]:
    for colour, other in _OTHER.items():
        if cities := [city for city, lost in cut if lost == colour]:
            stayed = sum((city, other) in kept for city in cities)
            whom = "each" if stayed == len(cities) else f"{stayed} of them"
            yield (
                f"{len(cities)} of the cities lost the {colour} path. "
                f"For {whom}, the {other} one stayed as it was."
            )
