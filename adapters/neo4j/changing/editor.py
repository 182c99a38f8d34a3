"""Edits to the user's topology, each journalled in the transaction that makes it.

`ingest.edit_rules` say what an edit may do, here as on a file. What is refused beyond that is
what this graph could not hold faithfully: an edit may not reach outside the selection, nor set a
property that has another role.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kdst_stream.adapters.neo4j.changing.journal import (
    Id,
    Match,
    Transaction,
    journalled,
    spellings,
)
from kdst_stream.adapters.neo4j.changing.properties import DUE, EditedProperties, stating, status_of
from kdst_stream.adapters.neo4j.changing.terminals import Terminals, names_of
from kdst_stream.adapters.neo4j.changing.turns import PATIENCE, Turns
from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.designs import feeds
from kdst_stream.adapters.neo4j.designs.header import (
    Header,
    design_names,
    prepare,
    read_header,
    require_header,
)
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.rows import RowFields
from kdst_stream.ingest.directions import is_undirected
from kdst_stream.ingest.edit_rules import Part, play
from kdst_stream.ingest.meanings import port_end
from kdst_stream.ingest.monitoring import Status
from kdst_stream.model import words
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetK,
    SetLinkProperty,
    SetLinkState,
    SetNodeProperty,
    SetNodeState,
    SetRiskGroups,
    SetSiteCost,
    SetTerminal,
)
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import EditError
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import port_text
from kdst_stream.model.types import Condition

_TRUSTED = 0.2  # seconds, for which a design's terms are not read again


class Editor:
    def __init__(
        self,
        client: Client,
        design: str,
        properties: Mapping[str, str] | None = None,
        note: Progress = silent,
        patience: float = PATIENCE,
    ) -> None:
        """`properties` names those for delay, risk_groups or site_cost, over the design's own."""
        if design != "default" and design_names(client):
            require_header(client, design)
        self.design, self.mapping = design, client.mapping
        self._turns, self._note = Turns(client, patience, note), note
        self._notes: list[str] = []  # to be said once the batch is made
        self._chosen = properties or {}
        self._follow(prepare(client, design))

    def _follow(self, header: Header) -> None:
        """The topology can be edited without a design, and beside a damaged one."""
        self._stored_terms, self.terms = header.get("terms"), header.readable_terms or Terms()
        self._read_at = time.monotonic()
        self._properties = EditedProperties(self.terms, self._chosen, self._note)
        self._terminals = Terminals(self.terms, self._notes.append)

    def apply(self, edits: Sequence[Edit]) -> None:
        """Make all the edits in one transaction, or raise EditError and make none."""
        if time.monotonic() > self._read_at + _TRUSTED:  # a stream may outlive the design's terms
            header, self._read_at = read_header(self._turns.client, self.design), time.monotonic()
            if header.get("terms") != self._stored_terms:
                self._follow(header)

        def work(run: Run) -> None:
            self._notes.clear()
            with (
                journalled(run, self.mapping) as graph,
                self._terminals.kept(graph, edits),
                self._properties.kept(graph, edits),
            ):
                batch = _Batch(graph, self.design, self.terms, self._properties, self._notes.append)
                play(edits, batch, batch.make, self._notes.append)

        self._turns.transact(work)
        for line in self._notes:
            self._note(line)


class _Batch:
    """The `EditedNetwork` of one transaction, which sees the edits that it has made."""

    keeps_cells_apart = False

    def __init__(
        self,
        graph: Transaction,
        design: str,
        terms: Terms,
        properties: EditedProperties,
        note: Progress,
    ) -> None:
        self._graph, self._mapping, self._properties = graph, graph.mapping, properties
        self.design: str | None = design
        self.terms, self._note = terms, note
        self._none_directed = False  # if known; it takes a look at every link

    def designs(self) -> Iterator[tuple[str, Terms]]:
        return ((name, terms) for name, terms, _ in self._graph.readers)

    def has(self, part: Part, id: str) -> bool:
        return bool(self._graph.find(part, id).found)

    def is_taken(self, link: str) -> bool:
        """Even by one that is down, whose other properties are the user's and must not be lost."""
        return self.has("link", link)

    def is_up(self, root: str) -> bool:
        return self.has("node", root) and self.status("node", root).state != "down"

    def status(self, part: Part, id: str) -> Status:
        found = [each["properties"] for each in self._graph.find(part, id).found]
        return status_of(found, self._mapping, of_links=part == "link")

    def links_at_port(self, node: str, port: str) -> set[str]:
        """Two halves of one link, each with an id, are one."""
        [(links,)] = self._graph.run("journal/links_at", ids=spellings(node))
        ids = {
            id
            for id, end, properties in links
            for name, cell in properties.items()
            if id
            and port_end(name) == end
            and (port_text(cell) or "").casefold() == port.casefold()
        }
        return {min(part.text for part in self._parts(id)) for id in ids} if len(ids) > 1 else ids

    def set_status(self, edit: SetLinkState | SetNodeState, due: Condition | None) -> None:
        self._none_directed, of_links = False, isinstance(edit, SetLinkState)
        for part in self._parts(edit.id) if of_links else [self._graph.find("node", edit.id)]:
            said = stating(edit.state, part.found, self._mapping, of_links)
            if due or any(DUE in each["properties"] for each in part.found):
                said[DUE] = due
            if of_links:
                self._graph.edit("set_link", id=part.id, properties=said)
            else:
                self._set_node(edit.id, said)

    def make(self, edit: Edit) -> None:
        graph, names = self._graph, self._mapping.properties
        properties = self._properties.of(graph, edit)
        match edit:
            case AddLink():
                self._add_link(edit, properties)
            case RemoveLink():
                self._edit_link(edit.op, edit.id)
            case SetCost():
                if not names.cost:
                    raise EditError("each link costs 1, since no property is the cost")
                self._edit_link(edit.op, edit.id, cost=plain(edit.cost))
            case SetDelay() | SetRiskGroups() | SetLinkProperty():
                self._edit_link("set_link", edit.id, properties=properties)
            case AddNode():
                self._node(edit.id)
            case RemoveNode():
                graph.edit(edit.op, id=graph.find("node", edit.id).only())
            case SetTerminal():
                self._set_terminal(edit)
            case SetSiteCost() | SetNodeProperty():
                self._set_node(edit.id, properties)
            case SetK():
                graph.edit(edit.op, design=self.design, k=edit.k)

    # Links

    def _add_link(self, link: AddLink, properties: dict[str, Any]) -> None:
        graph, mapping = self._graph, self._mapping
        if not mapping.is_direct:
            raise EditError(
                "only you know how your circuits and ports are made; create the link in Cypher, "
                "and watchers will find it"
            )
        id = graph.find("link", link.id).id
        source, target = self._node(link.source), self._node(link.target)
        undirected = self._all_undirected() if link.undirected is None else link.undirected
        self._none_directed &= undirected
        others = properties | mapping.link_where
        if link.undirected is not None or undirected != mapping.undirected:
            if not (name := mapping.properties.undirected):
                raise EditError(
                    "no property can hold its direction; see "
                    + option("properties", {"undirected": "NAME"})
                )
            others[name] = undirected == is_undirected(name, True)
        alike = {
            "id": id,
            "cost": plain(link.cost) if mapping.properties.cost else None,
            "properties": others,
        }
        graph.edit(link.op, source=source, target=target, **alike)
        if mapping.merges and undirected and source != target:
            graph.edit(link.op, source=target, target=source, **alike)

    def _all_undirected(self) -> bool:
        """Where a network is begun by edits, the mapping speaks for the links to come."""
        self._none_directed = self._none_directed or not self._has_link(undirected=False)
        begun = self._mapping.undirected and not self.terms.roots
        return self._none_directed and (begun or self._has_link(undirected=True))

    def _has_link(self, undirected: bool) -> bool:
        graph, yes = self._graph, is_undirected(self._mapping.properties.undirected, True)
        said = {
            "yes": list(words.YES),
            "up": ["", *words.UP],
            "usually": self._mapping.undirected == yes,
        }
        [(has,)] = graph.run(
            "journal/has_link", undirected=undirected == yes, **said, **graph.filters
        )
        return bool(has)

    def _edit_link(self, name: str, text: str, **parameters: Any) -> None:
        for part in self._parts(text):
            self._graph.edit(name, id=part.id, **parameters)

    def _parts(self, text: str) -> list[Match]:
        """A link that is stored as mirrors or repeats is edited whole."""
        graph, mapping = self._graph, self._mapping
        link, ids = graph.find("link", text), [text]
        if any(each["has_company"] for each in link.found):
            fields, listing = RowFields().widened([self.terms]), mapping.listing or "apart"
            around = scan.reread(
                graph.run, mapping.deciding(listing), fields, link.elements, {}, True
            )
            ids = next((ids for ids in around.parts if text in ids), ids)
        if "" in ids:
            raise EditError(f"a mirror or a repeat of link {text!r} has no id; edit them in Cypher")
        parts = [link if id == text else graph.find("link", id) for id in dict.fromkeys(ids)]
        for part in parts:
            part.only(halves=ids.count(part.text))
        return parts

    # Nodes

    def _node(self, text: str) -> Id:
        """Its id, once it exists."""
        graph = self._graph
        if (node := graph.find("node", text)).found:
            return node.only()
        graph.edit("add_node", id=node.id, properties=self._mapping.where)
        if self.terms.terminals and text not in self.terms.roots and self._names(text):
            self._note(
                f"node {text!r} is a terminal, since the design's {option('terminals')} names it"
            )
        return node.id

    def _set_node(self, text: str, properties: dict[str, Any]) -> None:
        id = self._graph.find("node", text).only()
        self._graph.edit("set_node", id=id, properties=properties)

    def _set_terminal(self, edit: SetTerminal) -> None:
        """Of a design that names its terminals, only their k is in the graph.

        A feed keeps even that to itself, since its receivers are often another feed's too.
        """
        node, design = f"node {edit.id!r}", f"the design {self.design!r}"
        if edit.id in self.terms.roots:
            raise EditError(f"{node} is {'a' if self.terms.roots[1:] else 'the'} root of {design}")
        id = self._graph.find("node", edit.id).only()
        if self.terms.terminals is not None:  # its list may have changed since we began
            [(header,)] = self._graph.run("solution/header", design=self.design)
            self.terms = Header(header).as_ordered().terms
        if (named := self.terms.terminals) is None:
            self._graph.edit(edit.op, id=id, k=edit.k)
        elif (names := self._names(edit.id)) and named[names[-1]] is None and not self.terms.rate:
            self._set_node(edit.id, {self._mapping.properties.k: edit.k})
        elif edit.k != (named[names[-1]] if names else 0):
            self._order_terminal(edit, named)

    def _order_terminal(self, edit: SetTerminal, named: Mapping[str, int | None]) -> None:
        """Change the design's own list, in which the last name that a node answers to counts."""
        others = {name: k for name, k in named.items() if name != edit.id}
        is_still_named = any(name != edit.id for name in self._names(edit.id))
        own = {edit.id: edit.k} if edit.k != 0 or is_still_named or not others else {}
        self.terms = replace(self.terms, terminals=others | own)
        header = Header(self._graph.run("solution/header", design=self.design)[0]["header"])
        if (pending := header.order) and pending.course:
            raise EditError(f"`apply` is changing the design {self.design!r}; try again")
        terms = replace(header.as_ordered().terms, terminals=self.terms.terminals)
        feeds.place(self._graph.run, [feeds.order(header["name"], terms, header.mapping, None)])
        self._graph.enter([])

    def _names(self, text: str) -> list[str]:
        return names_of(self._graph, self.terms, self._graph.find("node", text).elements[0])
