"""Edits to the user's topology, each journalled in the transaction that makes it.

An edit means what it means on a file, or it is refused. So it may neither reach outside the
selection, nor do through a shared property what another edit is for.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from kdst_stream.adapters.neo4j.changing.journal import Id, Transaction, journalled
from kdst_stream.adapters.neo4j.changing.properties import Properties, state_value
from kdst_stream.adapters.neo4j.changing.terminals import Terminals, names_of
from kdst_stream.adapters.neo4j.changing.turns import PATIENCE, Turns
from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.designs.header import (
    Header,
    design_names,
    prepare,
    require_header,
)
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import truths
from kdst_stream.adapters.neo4j.reading.rows import Fields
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
    for_each_edit,
)
from kdst_stream.model.errors import EditError, KdstError
from kdst_stream.model.links import plain
from kdst_stream.model.terms import Terms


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
        header = prepare(client, design)
        self.design, self.mapping, self.terms = design, client.mapping, _terms_of(header)
        self._turns, self._note = Turns(client, patience, note), note
        self._notes: list[str] = []  # to be said once the batch is made
        self._properties = Properties(self.terms, properties or {}, note)
        self._terminals = Terminals(self.terms, self._notes.append)

    def apply(self, edits: Sequence[Edit]) -> None:
        """Make all the edits in one transaction, or raise EditError and make none."""

        def work(run: Run) -> None:
            self._notes.clear()
            with (
                journalled(run, self.mapping) as graph,
                self._terminals.kept(graph, edits),
                self._properties.kept(graph, edits),
            ):
                batch = _Batch(graph, self.design, self.terms, self._properties, self._notes.append)
                for_each_edit(edits, batch.make)

        self._turns.transact(work)
        for line in self._notes:
            self._note(line)


class _Batch:
    def __init__(
        self, graph: Transaction, design: str, terms: Terms, properties: Properties, note: Progress
    ) -> None:
        self._graph, self._mapping, self._properties = graph, graph.mapping, properties
        self._design, self._terms, self._note = design, terms, note
        self._none_directed = False  # if known; it takes a look at every link

    def make(self, edit: Edit) -> None:
        graph, names = self._graph, self._mapping.properties
        properties = self._properties.of(graph, edit)
        if isinstance(edit, SetLinkState | SetNodeState):
            self._none_directed = False
        match edit:
            case AddLink():
                self._add_link(edit, properties)
            case RemoveLink():
                self._edit_link(edit.op, edit.id)
            case SetCost():
                self._edit_link(edit.op, edit.id, cost=plain(edit.cost))
            case SetDelay() | SetRiskGroups() | SetLinkProperty():
                self._edit_link("set_link", edit.id, properties=properties)
            case SetLinkState():
                self._edit_link("set_up", edit.id, up=state_value(edit.state, names.up))
            case AddNode():
                self._node(edit.id)
            case RemoveNode():
                self._spare_roots(edit.id, for_good=True)
                graph.edit(edit.op, id=graph.find("node", edit.id).only())
            case SetTerminal():
                self._set_terminal(edit)
            case SetSiteCost() | SetNodeProperty():
                self._set_node(edit.id, properties)
            case SetNodeState():
                if edit.state == "down":
                    self._spare_roots(edit.id, for_good=False)
                name = names.node_up or names.up
                self._set_node(edit.id, {name: state_value(edit.state, name)})
            case SetK():
                graph.edit(edit.op, design=self._design, k=edit.k)

    # Links

    def _add_link(self, link: AddLink, properties: dict[str, Any]) -> None:
        graph, mapping = self._graph, self._mapping
        if not mapping.is_direct:
            raise EditError(
                "only you know how your circuits and ports are made; create the link in Cypher, "
                "and watchers will find it"
            )
        if self._terms.delay and link.delay is None:
            raise EditError(f"link {link.id!r} needs a delay for the design {self._design!r}")
        if (same := graph.find("link", link.id)).found:
            raise EditError(f"link {link.id!r} is already in the network")
        source, target = self._node(link.source), self._node(link.target)
        undirected = self._all_undirected() if link.undirected is None else link.undirected
        self._none_directed &= undirected
        others = properties | mapping.link_where
        if link.undirected is not None or undirected != mapping.undirected:
            others[mapping.properties.undirected] = undirected
        alike = {"id": same.id, "cost": plain(link.cost), "properties": others}
        graph.edit(link.op, source=source, target=target, **alike)
        if mapping.merges and undirected and source != target:
            graph.edit(link.op, source=target, target=source, **alike)

    def _all_undirected(self) -> bool:
        """Where a network is begun by edits, --undirected speaks for the links to come."""
        self._none_directed = self._none_directed or not self._has_link(undirected=False)
        begun = self._mapping.undirected and not self._terms.roots
        return self._none_directed and (begun or self._has_link(undirected=True))

    def _has_link(self, undirected: bool) -> bool:
        said = {"yes": list(words.YES), "up": ["", *words.UP], "usually": self._mapping.undirected}
        graph = self._graph
        [(has,)] = graph.run("journal/has_link", undirected=undirected, **said, **graph.filters)
        return bool(has)

    def _edit_link(self, name: str, text: str, **parameters: Any) -> None:
        """A link that is stored as two mirrors is edited whole."""
        link = self._graph.find("link", text)
        mirror = self._mirror_of(text, link.elements) if self._mapping.merges else None
        if mirror == "":
            raise EditError(f"the mirror of link {text!r} has no id; edit the two in Cypher")
        ids = [link.only(halves=2 if mirror == text else 1)]
        if mirror is not None and mirror != text:
            ids.append(self._graph.find("link", mirror).only())
        for each in ids:
            self._graph.edit(name, id=each, **parameters)

    def _mirror_of(self, text: str, targets: Sequence[str]) -> str | None:
        """The id of the link with which a watcher pairs it."""
        fields = Fields().widened([self._terms])
        pairs = scan.reread(self._graph.run, self._mapping, fields, targets, {}).halves
        mirrors = (b if a == text else a for a, b in pairs if text in (a, b))
        return next(mirrors, None)

    # Nodes

    def _node(self, text: str) -> Id:
        """Its id, once it exists."""
        graph = self._graph
        if (node := graph.find("node", text)).found:
            return node.only()
        graph.edit("add_node", id=node.id, properties=self._mapping.where)
        if self._terms.terminals and text not in self._terms.roots and self._names(text):
            self._note(f"node {text!r} is a terminal, since the design's --terminals names it")
        return node.id

    def _set_node(self, text: str, properties: dict[str, Any]) -> None:
        id = self._graph.find("node", text).only()
        self._graph.edit("set_node", id=id, properties=properties)

    def _set_terminal(self, edit: SetTerminal) -> None:
        """Of a design that names its terminals, only their k is in the graph."""
        node, design = f"node {edit.id!r}", f"the design {self._design!r}"
        if edit.id in self._terms.roots:
            raise EditError(f"{node} is {'a' if self._terms.roots[1:] else 'the'} root of {design}")
        id = self._graph.find("node", edit.id).only()
        if (named := self._terms.terminals) is None:
            self._graph.edit(edit.op, id=id, k=edit.k)
        elif (names := self._names(edit.id)) and named[names[-1]] is None:
            self._set_node(edit.id, {self._mapping.properties.k: edit.k})
        elif edit.k != (named[names[-1]] if names else 0):
            fault = f"gives {node} its own k" if names else f"does not name {node}"
            raise EditError(
                f"{design} has its own list of terminals, which {fault}; "
                "give it another with `solve --terminals` or `watch --terminals`"
            )

    def _names(self, text: str) -> list[str]:
        return names_of(self._graph, self._terms, self._graph.find("node", text).elements[0])

    def _spare_roots(self, node: str, for_good: bool) -> None:
        """A root that is down may come back, so that stops only an edit of its own design."""
        for name, terms, _ in self._graph.readers:
            others = (root for root in terms.roots if root != node)
            if node in terms.roots and not any(map(self._is_up, others)):
                which = "the last root" if terms.roots[1:] else "the root"
                fault = f"node {node!r} is {which} of the design {name!r}"
                if for_good or name == self._design:
                    raise EditError(fault)
                self._note(f"{fault}, which is stale until it is up again")

    def _is_up(self, node: str) -> bool:
        states = [each["up"] for each in self._graph.find("node", node).found]
        return any(up in (True, None) for up in truths(states, words.is_up))


def _terms_of(header: Header) -> Terms:
    """The topology can be edited without a design, and beside a damaged one."""
    with suppress(KdstError):
        return header.terms if header else Terms()
    return Terms()
