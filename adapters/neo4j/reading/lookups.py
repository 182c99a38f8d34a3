"""Look-ups into an extract, which is changed through them so that they stay true.

An edit by the journal must cost what it touches, and not what the network holds. So all that a
design asks after each change is kept as a running count or sum: who forwards, which cells cannot be
read, and the checksums that tell whether a stored design is current.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain

import numpy as np

from kdst_stream.adapters.neo4j.reading.cells import AMOUNT, Cell, Field, label_field
from kdst_stream.adapters.neo4j.reading.rows import (
    CELLS,
    ELEMENT,
    SOURCE,
    TARGET,
    TERMINAL,
    UP,
    Ends,
    LinkRow,
    NodeRow,
    RowFields,
    checksum,
    ends_of,
    in_order,
    network_of,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import find_roots, find_wants


class Index:
    def __init__(self, extract: Extract) -> None:
        self._both_ends = extract.both_ends
        self.by_element = {row[ELEMENT]: id for id, row in extract.nodes.items()}
        # The links that are read with a node: those that arrive, and if merged those that leave.
        self.links_of: defaultdict[str, set[str]] = defaultdict(set)
        self.leaving: Counter[str] = Counter()
        self.forwards: Counter[str] = Counter()  # links by which a node can feed another; never 0
        for id, row in extract.links.items():
            self._enter(id, row)
        self.adopt(extract)

    def adopt(self, extract: Extract) -> None:
        """Go on with one that has the same nodes and usable links."""
        self._extract = extract
        self._unusable_at: defaultdict[str, set[str]] = defaultdict(set)  # by either end
        self._enter_unusable(extract)

    def unusable_at(self, nodes: Iterable[str]) -> dict[str, Ends]:
        """The links at these nodes that are down or left out."""
        down, left_out = self._extract.down, self._extract.left_out
        ids = {id for node in nodes for id in self._unusable_at.get(node, ())}
        return {id: down.get(id) or left_out[id] for id in ids}

    def replace_unusable(self, old: Mapping[str, Ends], new: Extract) -> None:
        for id, ends in old.items():
            for table in self._extract.down, self._extract.left_out:
                if table.get(id) == ends:
                    del table[id]
            for end in ends:
                self._unusable_at[end].discard(id)
        self._extract.down |= new.down
        self._extract.left_out |= new.left_out
        self._enter_unusable(new)

    def sinks(self) -> list[str]:
        """The nodes that are up and forward nothing: the terminals, where nothing marks any."""
        nodes = self._extract.nodes
        return [id for id, row in nodes.items() if row[UP] and id not in self.forwards]

    def put_link(self, id: str, row: LinkRow | None) -> None:
        if old := self._extract.links.pop(id, None):
            self._count(old, -1)
            for end in ends_of(old):
                self.links_of[end].discard(id)
                if not self.forwards[end]:
                    del self.forwards[end]
        if row:
            self._extract.links[id] = row
            self._enter(id, row)

    def put_node(self, id: str, row: NodeRow | None) -> None:
        old = self._extract.nodes.get(id)
        if old and self.by_element.get(old[ELEMENT]) == id:
            del self.by_element[old[ELEMENT]]
        if row:
            self._extract.nodes[id] = row
            self.by_element[row[ELEMENT]] = id
        else:
            for table in self._extract.nodes, self.links_of, self.leaving:
                table.pop(id, None)

    def _enter(self, id: str, row: LinkRow) -> None:
        self.links_of[row[TARGET]].add(id)
        if self._both_ends:
            self.links_of[row[SOURCE]].add(id)
        self._count(row, 1)

    def _enter_unusable(self, extract: Extract) -> None:
        for id, ends in chain(extract.down.items(), extract.left_out.items()):
            for end in ends:
                self._unusable_at[end].add(id)

    def _count(self, row: LinkRow, step: int) -> None:
        source, target, _, undirected, _, _ = row
        self.leaving[source] += step
        if source != target:
            self.forwards[source] += step
            if undirected:
                self.forwards[target] += step


class Tally:
    """What the cells of one field come to, kept once for all the designs that name it."""

    def __init__(
        self, field: Field, position: int, rows: Iterable[tuple[str, LinkRow | NodeRow]]
    ) -> None:
        self.field, self._position = field, position
        self._kind = "link" if field.of_links else "node"
        self.checksum = self.present = 0
        # Unreadable, or missing where it is a delay or a capacity.
        self.faulty: dict[str, Cell] = {}
        for id, row in rows:
            self.replace(id, None, row)

    def replace(
        self, id: str, old: LinkRow | NodeRow | None, new: LinkRow | NodeRow | None
    ) -> None:
        self.faulty.pop(id, None)
        for row, sign in (old, -1), (new, 1):
            if row and (cell := row[CELLS][self._position]) is not None:
                self.present += sign
                self.checksum += sign * checksum([(id, cell)])
        if new and self.is_faulty(new):
            self.faulty[id] = new[CELLS][self._position]

    def cell(self, row: LinkRow | NodeRow) -> Cell:
        return row[CELLS][self._position]

    def is_faulty(self, row: LinkRow | NodeRow) -> bool:
        cell = self.cell(row)
        return isinstance(cell, str) or (cell is None and self.field.role in ("delay", "capacity"))

    def faults(self) -> list[str]:
        field = self.field
        needed = "names, as a list or as text" if field.holds_groups else AMOUNT
        if not field.is_vital:
            needed = "yes or no"
        return [
            f"{self._kind} {id!r}: {field.name} is {self.faulty[id] or 'missing'}, "
            f"and must be {needed}"
            for id in in_order(self.faulty if self.present else ())
        ]


class NameLookup:
    """The nodes that names and marks stand for, for all designs. It holds until a node changes."""

    def __init__(self, nodes: Mapping[str, NodeRow], fields: RowFields) -> None:
        self._nodes, self._fields = nodes, fields
        self._found: dict[tuple[str, str], list[str] | str] = {}

    @cached_property
    def network(self) -> Network:
        return network_of(self._nodes, {}, {})

    @cached_property
    def marked(self) -> list[str] | None:
        nodes = self._nodes
        if all(row[TERMINAL] is None for row in nodes.values()):
            return None
        return [id for id, row in nodes.items() if row[TERMINAL]]

    def look_up(self, name: str, role: str) -> list[str] | str:
        """The nodes, or why there is none."""
        if (name, role) not in self._found:
            try:
                self._found[name, role] = self._look_up(name, role)
            except InputError as error:
                self._found[name, role] = str(error)
        return self._found[name, role]

    def _look_up(self, name: str, role: str) -> list[str] | str:
        if field := label_field(name):
            position, nodes = self._fields.position(field), self._nodes
            found = [id for id, row in nodes.items() if row[CELLS][position]]
            advice = option("node_label")
            return found or f"no selected node has the label {field.name!r}; see {advice}"
        if role == "root":
            positions = find_roots(self.network, [name])
        else:
            positions = np.flatnonzero(find_wants(self.network, {name: None})).tolist()
        return [self.network.nodes[node] for node in positions]
