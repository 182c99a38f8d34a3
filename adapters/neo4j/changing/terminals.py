"""Only `set_terminal` and `remove_node` change who the terminals are, as on a file.

Where no node is marked, the terminals are the nodes that forward nothing. One mark would then
unseat them all, and a lost link would make a relay one. So an edit that would do either first has
the terminals marked as they are. Any other leaves the graph unmarked.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase

from kdst_stream.adapters.neo4j.changing.journal import Transaction, spellings
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import label_field
from kdst_stream.adapters.neo4j.reading.lookups import Index
from kdst_stream.adapters.neo4j.reading.rows import CELLS, ELEMENT, NAME, UP, RowFields
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.model.budget import Progress
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetLinkState,
    SetNodeState,
    SetTerminal,
)
from kdst_stream.model.errors import EditError
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import counted

_RESHAPING = AddLink | RemoveLink | SetLinkState | AddNode | RemoveNode | SetNodeState


class Terminals:
    def __init__(self, terms: Terms, note: Progress) -> None:
        self._by_marks, self._note = terms.terminals is None, note
        self._seen_marked = False  # which spares the commonest edits a statement

    @contextmanager
    def kept(self, graph: Transaction, edits: Sequence[Edit]) -> Iterator[None]:
        """Around a batch."""
        marking = self._by_marks and any(isinstance(edit, SetTerminal) for edit in edits)
        removing = any(isinstance(edit, RemoveNode) for edit in edits)
        reshaping = [edit for edit in edits if isinstance(edit, _RESHAPING)]
        marked = None
        if marking or removing or (reshaping and not self._seen_marked):
            marked = _is_marked(graph, anyway=marking)
            self._seen_marked = bool(marked)
        if marked is False and marking:
            self._mark(graph, _whole(graph))
        elif marked is False and any(reader.terms.terminals is None for reader in graph.readers):
            yield from self._marked_if_turned(graph, reshaping)
            return
        yield
        if removing and marked is not None and not _is_marked(graph, anyway=True):
            self._mark(graph, _whole(graph), only=set())

    def _marked_if_turned(self, graph: Transaction, edits: Sequence[Edit]) -> Iterator[None]:
        """An edit of a link can turn only its ends, so the rest is read only if one has."""
        removed = {edit.id for edit in edits if isinstance(edit, RemoveNode)}
        states = {edit.id: edit.state for edit in edits if isinstance(edit, SetNodeState)}
        if removed or states:
            before = _sinks(_whole(graph)) - removed
            yield
            after = _whole(graph)
            if _sinks(after) != before or "down" in map(states.get, before):
                self._mark(graph, after, only=before)
            return
        nodes = {end for e in edits if isinstance(e, AddLink) for end in (e.source, e.target)}
        nodes.update(edit.id for edit in edits if isinstance(edit, AddNode))
        links = [edit.id for edit in edits if isinstance(edit, RemoveLink | SetLinkState)]
        ends, before = _sinks_among(graph, nodes, links)
        yield
        ends, sinks = _sinks_among(graph, nodes | ends, [])
        if sinks != before:
            after = _whole(graph)
            self._mark(graph, after, only=(_sinks(after) - ends) | before)

    def _mark(self, graph: Transaction, whole: Extract, only: set[str] | None = None) -> None:
        for name, terms, mapping in graph.readers:
            alike = mapping.selects_as(graph.mapping)
            same_marks = mapping.properties.terminal == graph.mapping.properties.terminal
            if terms.terminals is None and same_marks and not alike:
                raise EditError(
                    "no node is marked as a terminal, and this would change which forward nothing. "
                    f"The design {name!r} has other settings, so give the property "
                    f"{mapping.properties.terminal!r} to the terminals of both first"
                )
        elements = [whole.nodes[id][ELEMENT] for id in (_sinks(whole) if only is None else only)]
        [(touched,)] = graph.run("terminals/mark", elements=elements, where=graph.mapping.where)
        graph.enter(touched)
        self._note(
            f"marked {counted(len(elements), 'node')} with {graph.mapping.properties.terminal!r}, "
            "to keep the terminals as they are; a node that forwards nothing is no longer one for "
            "that alone"
        )


def names_of(graph: Transaction, terms: Terms, element: str) -> list[str]:
    """Those of the terms' names for terminals that a node answers to."""
    fields = RowFields().widened([terms])
    [(id, row)] = scan.reread(graph.run, graph.mapping, fields, [element], {}).nodes.items()

    def answers(name: str) -> bool:
        if field := label_field(name):
            return bool(row[CELLS][fields.position(field)])
        return name in (id, row[NAME]) or fnmatchcase(id, name)

    return list(filter(answers, terms.terminals or ()))


def _is_marked(graph: Transaction, anyway: bool) -> bool | None:
    [(marked,)] = graph.run("terminals/marked", anyway=anyway, where=graph.mapping.where)
    return None if marked is None else bool(marked)


def _whole(graph: Transaction) -> Extract:
    return scan.scan(graph.run, graph.mapping, RowFields())


def _sinks(extract: Extract) -> set[str]:
    """With those that are down, and will be terminals again when they are back."""
    feeding = {
        end for ends in extract.down.values() for end in ends[: 1 + extract.mapping.undirected]
    }
    down = {id for id, row in extract.nodes.items() if not row[UP]}
    return {*Index(extract).sinks(), *(down - feeding)}


def _sinks_among(
    graph: Transaction, nodes: Iterable[str], links: Iterable[str]
) -> tuple[set[str], set[str]]:
    """Those of these nodes that exist, with the ends of these links; and the sinks among them."""
    given = ([id for text in texts for id in spellings(text)] for texts in (nodes, links))
    [(ids, elements)] = graph.run("terminals/around", nodes=next(given), links=next(given))
    ends = set(map(str, ids))
    return ends, ends & _sinks(
        scan.reread(graph.run, graph.mapping, RowFields(), elements, {}, graph.mapping.merges)
    )
