"""What a command asks of a design, and how that meets what the design already has.

Terms that are given replace the design's own, whole: a term left out goes back to its default,
except that the root is kept. A watcher that is given none resumes the design's own, and one that
is given no settings either resumes those too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import Damaged, Header, is_path_count
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import NotReady


@dataclass(frozen=True)
class Request:
    terms: Callable[[Network], Terms] | None = None  # it is shown the nodes, to tell names apart
    mapping: GraphMapping | None = None
    resume: bool = True  # a watcher does; a one-off solve starts afresh

    @classmethod
    def of(cls, terms: Terms | None = None, mapping: GraphMapping | None = None) -> Self:
        return cls(None if terms is None else lambda _: terms, mapping)

    def keeps_terms(self, header: Header) -> bool:
        return self.resume and self.terms is None and header.has_terms

    def mapping_for(self, header: Header) -> GraphMapping:
        if self.mapping is None and self.keeps_terms(header):
            return header.mapping
        mapping = self.mapping or GraphMapping()
        try:
            resumes = self.resume and header.has_terms
            return mapping.with_decision_of(header.mapping) if resumes else mapping
        except Damaged:
            return mapping

    def unresolved(self, header: Header, nodes: Network | None = None) -> Terms:
        """The terms in the user's words. Without the nodes, they still name the right columns."""
        if self.keeps_terms(header):
            return header.terms
        return self.terms(nodes or Network.from_columns([], [], [])) if self.terms else Terms()

    def terms_for(self, header: Header, selection: Selection) -> Terms:
        """The terms with their roots as ids, and with the k that was given, not that of an edit.

        The roots are those asked for, else those that the data marks, else the design's own.
        """
        nodes = selection.nodes_only()
        if not nodes.nodes:
            raise NotReady(
                "no node is selected: import a network, or see --node-label and --property"
            )
        terms = self.unresolved(header, nodes)
        if self.keeps_terms(header):
            given_k = header.get("given_k")
            edited = is_path_count(given_k) and is_path_count(header.get("edited_k"))
            return replace(terms, k=header["given_k"]) if edited else terms
        own = _own_roots(header)
        if not terms.roots and nodes.roots:
            return replace(terms, roots=tuple(nodes.roots))
        if not terms.roots and not own:
            raise NotReady("no one node is marked as the root, and --root names none")
        roots: list[str] = []
        for name in terms.roots or own:
            # To a design that it resumes, a root that is gone is a failure and no misspelling.
            lost = name in own and (self.resume or not terms.roots) and not selection.matching(name)
            try:
                roots += [name] if lost else selection.find_roots([name])
            except InputError as error:
                raise NotReady(str(error)) from None
        return replace(terms, roots=tuple(dict.fromkeys(roots)))


def _own_roots(header: Header) -> tuple[str, ...]:
    try:
        return header.terms.roots if header else ()
    except Damaged:
        return ()
