"""Look-ups into an extract, which is changed through them so that they stay true."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from kdst_stream.adapters.neo4j.reading.cells import AMOUNT, Cell, Field
from kdst_stream.adapters.neo4j.reading.rows import (
    CELLS,
    ELEMENT,
    SOURCE,
    TARGET,
    UP,
    LinkRow,
    NodeRow,
    checksum,
    ends_of,
    in_order,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract


class Index:
    def __init__(self, extract: Extract) -> None:
        self._extract = extract
        self._both_ends = extract.mirrors == "merge"
        self.by_element = {row[ELEMENT]: id for id, row in extract.nodes.items()}
        # The links that are read with a node: those that arrive, and if merged those that leave.
        self.links_of: defaultdict[str, set[str]] = defaultdict(set)
        self.leaving: Counter[str] = Counter()
        self.forwards: Counter[str] = Counter()  # links by which a node can feed another; never 0
        for id, row in extract.links.items():
            self._enter(id, row)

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
        self.faulty: dict[str, Cell] = {}  # unreadable, or missing where it is a delay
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
        return isinstance(cell, str) or (cell is None and self.field.role == "delay")

    def faults(self, carrying_on: bool = False) -> list[str]:
        """With `carrying_on`, each also says what is done about it."""
        field = self.field
        needed = "names, as a list or as text" if field.role == "risk_groups" else AMOUNT
        cure = "it is left out" if field.of_links else "the links that leave it are left out"
        if not field.is_vital:
            needed, cure = "yes or no", "it counts as no"
        return [
            f"{self._kind} {id!r}: {field.name} is {self.faulty[id] or 'missing'}, and must "
            f"be {needed}" + (f"; {cure}" if carrying_on else "")
            for id in in_order(self.faulty if self.present else ())
        ]
