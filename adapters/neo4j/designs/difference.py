"""How a stored design differs from the one that it should be."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from kdst_stream.adapters.neo4j.designs import marks
from kdst_stream.adapters.neo4j.designs.loading import Stored
from kdst_stream.adapters.neo4j.designs.marks import Entry, MarkKey
from kdst_stream.adapters.neo4j.designs.traits import Key, Palette, Traits
from kdst_stream.model.design import Update
from kdst_stream.model.links import Link


class Difference(NamedTuple):
    """In the order in which its parts are written."""

    add: Sequence[tuple[Link, Traits]] = ()
    alter: Sequence[tuple[Link, Traits]] = ()
    mark: Sequence[Entry] = ()
    remove: Sequence[tuple[str, str | None]] = ()  # element and link
    unmark: Sequence[tuple[str, str]] = ()  # element and label

    @property
    def rows(self) -> int:
        return sum(len(part) for part in self)

    def split(self, rows: int) -> tuple["Difference", "Difference"]:
        """The first so many rows, and the rest."""
        first: list[Any] = []
        rest: list[Any] = []
        for part in self:
            first.append(part[:rows])
            rest.append(part[rows:])
            rows = max(0, rows - len(part))
        return Difference(*first), Difference(*rest)


def holds(
    stored: Stored, links: Collection[Link], entries: Collection[Entry], palette: Palette
) -> bool:
    return (
        not (stored.stray_edges or stored.stray_marks)
        and (len(stored.edges), len(stored.marks)) == (len(links), len(entries))
        and all(stored.has_link(link, palette.traits(link)) for link in links)
        and all(map(stored.has_mark, entries))
    )


def to_update(stored: Stored, update: Update, palette: Palette) -> Difference:
    """The palette is moved on by the update's steps."""
    links, entries = [*update.added, *update.changed], marks.set_by(update)
    gone = {link.key for link in update.removed}
    if recoloured := palette.follow(update.steps):
        recoloured -= gone.union(link.key for link in links)
        links += (stored.link(key) for key in recoloured if key in stored.edges)
    return _difference(stored, links, gone, entries, set(marks.cleared_by(update)), palette)


def to_design(
    stored: Stored, links: Collection[Link], entries: Collection[Entry], palette: Palette
) -> Difference:
    return _difference(stored, links, set(stored.edges), entries, set(stored.marks), palette)


def _difference(
    stored: Stored,
    links: Collection[Link],
    gone: set[Key],
    entries: Collection[Entry],
    cleared: set[MarkKey],
    palette: Palette,
) -> Difference:
    """`gone` and `cleared` go, unless they are among `links` and `entries`."""
    add, alter = [], []
    for link in links:
        key, traits = link.key, palette.traits(link)
        if key not in stored.edges:
            add.append((link, traits))
        elif not stored.has_link(link, traits):
            alter.append((link, traits))
        gone.discard(key)
    mark = [entry for entry in entries if not stored.has_mark(entry)]
    cleared = cleared.difference(map(marks.key_of, entries)).union(map(marks.key_of, mark))
    remove, unmark = stored.stray_edges, stored.stray_marks
    stored.stray_edges, stored.stray_marks = [], []
    for id, source, target in gone:
        element, *_ = stored.edges.pop((id, source, target))
        remove.append((element, id))
    for label, node in cleared & stored.marks.keys():
        unmark.append((stored.marks.pop((label, node)).element, label))
    return Difference(add, alter, mark, remove, unmark)
