"""What the terms of format 3 add to an edge: whether it is built already, and its colours."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from kdst_stream.model.links import Link
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import COLOURS, Move, TreePair
from kdst_stream.model.types import Colour

Key: TypeAlias = tuple[str, str, str]  # link, source, target


class Traits(NamedTuple):
    """Each is true or false under its term, and absent without."""

    existing: bool | None = None
    red: bool | None = None
    blue: bool | None = None

    def suit(self, terms: Terms) -> bool:
        wanted = terms.existing is not None, terms.trees, terms.trees
        return tuple(trait is not None for trait in self) == wanted


PLAIN = Traits()


class Palette:
    """The traits that a design's links should have, as its trees move."""

    def __init__(self, terms: Terms, trees: TreePair | None = None) -> None:
        self._existing, self._trees = terms.existing is not None, terms.trees
        self._feeds: dict[tuple[Colour, str], Key] = {
            (colour, link.target): link.key
            for colour, tree in zip(COLOURS, trees or (), strict=False)
            for link in tree
        }

    def traits(self, link: Link) -> Traits:
        existing = link.existing if self._existing else None
        if not self._trees:
            return PLAIN if existing is None else Traits(existing)
        red, blue = (self._feeds.get((colour, link.target)) == link.key for colour in COLOURS)
        return Traits(existing, red, blue)

    def follow(self, steps: Iterable[Iterable[Move]]) -> set[Key]:
        """Make the moves. Returns the edges that may have gained or lost a colour."""
        touched = set()
        for node, colour, link, source in (move for step in steps for move in step):
            if old := self._feeds.pop((colour, node), None):
                touched.add(old)
            if link is not None and source is not None:
                self._feeds[colour, node] = link, source, node
                touched.add((link, source, node))
        return touched
