"""One selection of the user's graph, kept up to date for all the designs that share it."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, Protocol

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.probe import Mark, Probe, refuse_import
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.saving import Revision
from kdst_stream.adapters.neo4j.reading.selection import Change, Selection
from kdst_stream.ingest import summary
from kdst_stream.ingest.ambiguities import abridged
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Update
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import counted
from kdst_stream.service.ports import Importing, Signs

log = logging.getLogger(__name__)

JOURNAL_SLOTS = 1000  # as in cypher/
_OURS = ""  # in a note of the trigger: another client has changed what we store


class Asked(NamedTuple):
    """Of one design."""

    k: object = None  # by an edit
    order_id: object = None
    acked: object = None


class Subscriber(Protocol):
    """A design that reads a source."""

    name: str
    needs: Terms  # they name the labels and properties that a scan must read for it

    @property
    def ambiguities(self) -> list[Ambiguity]: ...

    def follow(self, change: Change, asked: Asked | None) -> None:
        """Hear of each change, in order, and of what is asked of the design, if that was read."""

    def revised(self, update: Update | None) -> Revision: ...


class Neo4jSource:
    def __init__(
        self, client: Client, probe: Probe, trust_journal: bool, coordinates: bool
    ) -> None:
        self.client, self._probe, self._trust_journal = client, probe, trust_journal
        self.readers: list[Subscriber] = []
        self._wants_coordinates = coordinates
        self._placed: Network | None = None  # all nodes, with their coordinates
        self._introduced = self.is_prepared = False
        self._survey: list[Ambiguity] | None = None
        self._selection: Selection | None = None
        self._mark: Mark | None = None
        self._cursor = 0  # the last journal entry that the selection reflects
        self._imports = 0  # the journal's count of them when it was scanned
        self._torn = False
        self._said: set[str] = set()

    @property
    def selection(self) -> Selection:
        assert self._selection, "it has not been scanned"
        return self._selection

    def reads_as(self, mapping: GraphMapping) -> bool:
        """Whether these are the settings that it was given, or those that it made of them."""
        asked = self.client.mapping
        decided = self._selection.mapping if self._selection else asked
        fitting = {asked.listing, decided.listing, *[None] * (decided.listing == "apart")}
        return mapping.said() in (asked.said(), decided.said()) and mapping.listing in fitting

    def element(self, node: str) -> str:
        return self.selection.element(node)

    def covers(self, terms: Terms) -> bool:
        return self._selection is not None and self._selection.covers(terms)

    def prepare(self) -> None:
        self.client.plan("trigger/collect")
        self.client.plan("journal/entries", first=0, last=0)
        self.selection.prepare()
        self.is_prepared = True

    def signs(self) -> Signs:
        journal = self._probe.journal
        refuse_import(journal, self.client.mapping)
        renewed = journal.sequence < self._cursor or journal.imports != self._imports
        foreign = self._mark is not None and self._probe.foreign_since(self._mark)
        torn, self._torn = self._torn, False
        timed = self._selection is not None and self._selection.due
        return Signs(journal.sequence > self._cursor or timed, renewed or foreign, torn)

    def windows(self) -> Sequence[Mapping[str, Any]]:
        return [window.to_dict() for window in self.selection.windows]

    def catch_up(self) -> bool | None:
        first, last = self._cursor + 1, self._probe.journal.sequence
        self._cursor = last
        # The journal is a ring. If it has turned past us, or an entry is missing, a scan must do.
        if last - first >= JOURNAL_SLOTS or self._selection is None:
            return None
        bookmark = self.client.bookmark
        entries = self._entries(first, last)
        if len(entries) <= last - first:
            return None
        # An entry that names no node is that of `set_k`, an order, an ack or a window.
        elements = set(chain.from_iterable(entries))
        is_tampered = _OURS in elements
        elements.discard(_OURS)
        self._torn |= is_tampered
        unnamed = is_tampered or not all(entries)
        asked = self._asked() if unnamed else None

        def confirm() -> None:
            if self.client.bookmark != bookmark:
                self._confirm()

        differs = False
        if entries:
            change = self._selection.reread(elements, confirm=confirm)
            if change is None:
                return None
            # A node that was deleted and made again lost its solution edges, yet gives no edit.
            self._torn |= change.torn
            differs = self._hand_out(change, asked)
        if unnamed or self._selection.due:
            if (change := self._selection.retime()) is None:
                return None
            differs |= self._hand_out(change, None)
        return differs

    def rescan(self) -> bool:
        if self._trust_journal:
            self._probe.look()
        else:
            self._mark = self._probe.mark(self.client.mapping)
        journal = self._probe.journal
        refuse_import(journal, self.client.mapping)
        self._cursor, self._imports, self._torn = journal.sequence, journal.imports, False
        needs = [reader.needs for reader in self.readers]
        if self._selection is None:
            selection = Selection(self.client, needs)
            self._confirm()
            self._selection = selection
            return False
        asked = self._asked()
        change = self._selection.rescan(needs, confirm=self._confirm)
        differs = self._hand_out(change, asked)
        self._said = {ambiguity.text for reader in self.readers for ambiguity in reader.ambiguities}
        return differs

    def introduce(self, problem: Problem, lean: bool, say: Progress) -> Problem:
        """Say what was read of a design's problem. Returns it with the coordinates, if wanted."""
        if not self._introduced:
            for line in self.selection.notes():
                log.info("%s", line)
        if not lean:
            say(summary.summary(problem))
        elif not self._introduced:
            whole = self.selection.network()
            size = f"{counted(len(whole.nodes), 'node')} and {summary.links_read(whole)}"
            log.info("read %s; %s", size, summary.costs_read(whole))
        if lean:
            say(summary.terminals_read(problem))
        for line in summary.notes(problem):
            say(line)
        self._introduced = True
        return replace(problem, network=self._located(problem.network))

    def survey(self) -> list[Ambiguity]:
        """It is made once for all designs."""
        if self._survey is None:
            self._survey = self.selection.survey()
        return self._survey

    def complain(self, ambiguities: Iterable[Ambiguity]) -> None:
        """Say each once, for as long as it stays true."""
        texts = dict.fromkeys(ambiguity.text for ambiguity in ambiguities)
        fresh = [text for text in texts if text not in self._said]
        self._said.update(fresh)
        for line in abridged(fresh):
            log.warning("%s", line)

    def _located(self, network: Network) -> Network:
        """Coordinates are read once for all designs, and again when a node is new."""
        if not self._wants_coordinates:
            return network
        if self._placed is None or not self._placed.node_index.keys() >= set(network.nodes):
            self._placed = self.selection.with_coordinates(self.selection.nodes_only())
        if (places := self._placed.coordinates) is None:
            return network
        rows = [self._placed.node_index[node] for node in network.nodes]
        return replace(network, coordinates=places[rows])

    def _confirm(self) -> None:
        """After a reading and before its use: see what overlapped it."""
        self._probe.look()
        journal = self._probe.journal
        refuse_import(journal, self.client.mapping)
        if journal.imports != self._imports:
            raise Importing("an import overlapped the reading of the topology")
        self._torn |= journal.sequence != self._cursor

    def _hand_out(self, change: Change, asked: Mapping[str, Asked] | None) -> bool:
        for reader in self.readers:
            reader.follow(change, None if asked is None else asked.get(reader.name, Asked()))
        return bool(change)

    def _entries(self, first: int, last: int) -> list[list[str]]:
        if first > last:
            return []
        return list(self.client.run("journal/entries", first=first, last=last)[0]["entries"])

    def _asked(self) -> dict[str, Asked]:
        return {name: Asked(*what) for name, *what in self.client.run("solution/asked")}
