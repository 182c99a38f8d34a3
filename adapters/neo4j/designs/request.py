"""What a command asks of a design, and how that meets what the design already has.

Terms and settings stay: a command changes only those that it is given. A new design, or one that
is made afresh, takes the rest from the data.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import Damaged, Header, is_path_count
from kdst_stream.adapters.neo4j.reading.contents import no_node_selected
from kdst_stream.adapters.neo4j.reading.rows import UNDIRECTED
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.ingest.posing import terms_for
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.service.ports import NotReady

_NO_NODES = Network.from_columns([], [], [])


@dataclass(frozen=True)
class Request:
    terms: Callable[[Network], Asked] | None = None  # it is shown the nodes, to tell names apart
    mapping: GraphMapping | None = None
    resume: bool = True  # a watcher goes on from the stored links; a one-off solve does not
    fresh: bool = False  # whether to forget the design's own terms and settings

    @classmethod
    def of(cls, terms: Terms, mapping: GraphMapping | None = None) -> Self:
        """For just these terms, whatever the data implies."""
        return cls(lambda _: terms.to_dict() | {"given": terms.given}, mapping, fresh=True)

    def asked(self, nodes: Network = _NO_NODES) -> Asked:
        return self.terms(nodes) if self.terms else {}

    def kept(self, header: Header) -> Terms | None:
        """The design's own terms, if they count. Only a watcher with none cannot replace them."""
        try:
            return None if self.fresh or not header.has_terms else header.terms
        except Damaged:
            if self.resume and not self.terms:
                raise
            return None

    def mapping_for(self, header: Header) -> GraphMapping:
        given = self.mapping or GraphMapping()
        if self.kept(header) is None:
            return given
        try:
            mapping = header.mapping.overlaid(given)
        except Damaged:
            if self.resume and not (self.terms or self.mapping):
                raise
            return given
        return mapping if self.resume else mapping.deciding(None)

    def unresolved(self, header: Header) -> Terms:
        """The terms before the data is seen. They name the properties that must be read."""
        return terms_for(self.asked(), [], False, self.kept(header))

    def terms_for(self, header: Header, selection: Selection) -> Terms:
        """The terms with their roots as ids, and with the k that was given, not that of an edit.

        The roots are those asked for, else the design's own, else those that the data marks.
        """
        nodes = selection.nodes_only()
        if not nodes.nodes:
            raise NotReady(no_node_selected())
        asked, kept = self.asked(nodes), self.kept(header)
        undirected = kept is None and any(row[UNDIRECTED] for row in selection.links.values())
        terms = terms_for(asked, selection.spare, undirected, kept)
        edited = is_path_count(header.get("given_k")) and is_path_count(header.get("edited_k"))
        if self.resume and kept and edited and "k" not in asked:
            terms = replace(terms, k=header["given_k"])

        own = (header.readable_terms or Terms()).roots
        names = asked.get("roots") or (own if kept else ())
        is_another_network = not self.resume and not any(map(selection.matching, own))
        if nodes.roots and not asked.get("roots") and (not names or is_another_network):
            return replace(terms, roots=tuple(nodes.roots))
        if not names:
            raise NotReady(f"no node is marked as the root, and {option('roots')} names none")
        roots: list[str] = []
        for name in names:
            # To a design that goes on, a root that is gone is a failure and no misspelling.
            goes_on = name in own and (self.resume or "roots" not in asked)
            try:
                is_lost = goes_on and not selection.matching(name)
                roots += [name] if is_lost else selection.find_roots([name])
            except InputError as error:
                raise NotReady(str(error)) from None
        return replace(terms, roots=tuple(dict.fromkeys(roots)))
