"""One transaction on the user's graph, which holds the journal's lock while it finds and edits.

Each edit adds an entry that names the nodes to read again, so a watcher needs no rescan. A watcher
tells our commits from those of others by counting them (see `connection.probe`), and takes each
entry for one. A transaction with another number of entries therefore records the difference.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.adapters.neo4j.connection.client import Run
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import Header
from kdst_stream.ingest.edit_rules import Part
from kdst_stream.model.errors import EditError, KdstError
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms

Id: TypeAlias = str | int  # as the graph has it


class StoredTerms(NamedTuple):
    """A stored design, as far as a change of the graph must mind it."""

    name: str
    terms: Terms
    mapping: GraphMapping


def readers(run: Run, mapping: GraphMapping | None = None) -> list[StoredTerms]:
    """The designs that may read what these settings select. All whose terms can be read."""
    found = []
    for header in (Header(record["header"]) for record in run("solution/designs")):
        with suppress(KdstError):
            if not header.is_too_new:
                found.append(StoredTerms(header["name"], header.terms, header.mapping))
    return [reader for reader in found if mapping is None or mapping.may_overlap(reader.mapping)]


class Match(NamedTuple):
    """What has an id."""

    kind: Part
    text: str
    id: Id  # as the graph has it, or would have it
    found: list[dict[str, Any]]

    @property
    def elements(self) -> list[str]:
        """Of each node, or of each link's target."""
        return [each["element"] for each in self.found]

    def only(self, halves: int = 1) -> Id:
        name = f"{self.kind} {self.text!r}"
        if not self.found:
            raise EditError(f"{name} is not in the network")
        if len(self.found) > halves:
            merging = f"; {option('mirrors', 'merge')} reads two halves as one"
            advice = merging if self.kind == "link" else ""
            count = len(self.found)
            raise EditError(f"{count} {self.kind}s have the id {self.text!r}{advice}")
        if not all(each["selected"] for each in self.found):
            filters = f"{option('where')} or {option('link_where')}"
            raise EditError(f"{name} is not in the network: {filters} leaves it out")
        return self.id


class Transaction:
    def __init__(self, run: Run, mapping: GraphMapping) -> None:
        self.run, self.mapping, self.entries = run, mapping, 0
        self.filters = mapping.filters
        self._found: dict[tuple[Part, str], Match] = {}  # since the last write

    @cached_property
    def readers(self) -> list[StoredTerms]:
        return readers(self.run, self.mapping)

    def find(self, kind: Part, text: str) -> Match:
        """An edit's checks and its making ask alike, and cost one statement."""
        if (kind, text) not in self._found:
            ids = spellings(text)
            [(found, sample)] = self.run(f"journal/find_{kind}", ids=ids, **self.filters)
            usual = ids[-1] if type(sample) is int else text  # a new id is stored like the others
            self._found[kind, text] = Match(kind, text, found[0]["id"] if found else usual, found)
        return self._found[kind, text]

    def edit(self, name: str, **parameters: Any) -> None:
        """Run a statement of cypher/edits/."""
        if not (entries := self.run(f"edits/{name}", **parameters)):
            raise EditError("its link, node or design does not exist")
        self.entries += len(entries)
        self._found.clear()

    def enter(self, touched: list[str] | None) -> None:
        """Have watchers read these nodes again: with an empty list the windows, with None all."""
        self.run("journal/enter", touched=touched)
        self.entries += 1
        self._found.clear()


@contextmanager
def journalled(run: Run, mapping: GraphMapping) -> Iterator[Transaction]:
    """Those who hold the lock take turns, so what one of them checks stays true."""
    run("journal/share", entries=0)
    yield (transaction := Transaction(run, mapping))
    if transaction.entries != 1:
        run("journal/share", entries=transaction.entries - 1)


def spellings(text: str) -> list[Id]:
    """An id may be stored as text or as an integer."""
    return [text, int(text)] if re.fullmatch("0|-?[1-9][0-9]{0,17}", text) else [text]
