"""Edits to the user's topology, each journalled in the transaction that makes it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Literal, TypeAlias

from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.designs.header import Header, prepare, read_headers
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import Field
from kdst_stream.adapters.neo4j.reading.rows import Fields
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
    SetRiskGroups,
    SetSiteCost,
    SetTerminal,
    for_each_edit,
)
from kdst_stream.model.errors import EditError, KdstError
from kdst_stream.model.links import plain
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import YES

Id: TypeAlias = str | int  # as the graph has it
Kind: TypeAlias = Literal["link", "node"]
Role: TypeAlias = Literal["delay", "risk_groups", "site_cost"]


class Editor:
    def __init__(
        self,
        client: Client,
        design: str,
        properties: Mapping[str, str] | None = None,
        note: Progress = silent,
    ) -> None:
        """`properties` names those for delay, risk_groups or site_cost, over the design's own."""
        self.design, self.mapping = design, client.mapping
        self.terms = _terms_of(prepare(client, design))
        self._client, self._properties, self._note = client, dict(properties or {}), note

    def apply(self, edits: Sequence[Edit]) -> None:
        """Make all the edits in one transaction, or raise EditError and make none."""
        for_each_edit(edits, self._find_properties)

        def work(run: Run) -> None:
            run("journal/share", entries=0)  # editors take turns, so what one checks stays true
            transaction = _Transaction(run, self, self._properties)
            for_each_edit(edits, transaction.make)
            if transaction.entries != 1:
                run("journal/share", entries=transaction.entries - 1)

        self._client.transact(work)

    def _find_properties(self, edit: Edit) -> None:
        for role in _values(edit).keys() - self._properties.keys():
            self._properties[role] = getattr(self.terms, role) or self._usual_property(role)

    def _usual_property(self, role: Role) -> str:
        """For a term that this design lacks: what the other designs call it, or its own name."""
        names = {getattr(_terms_of(other), role) for other in read_headers(self._client)} - {None}
        flag = Field(role, role).flag
        if len(names) > 1:
            raise EditError(f"the designs read {flag} from different properties; name one with it")
        if not names:
            self._note(
                f"no design has {flag}, so the property {role!r} is set; {flag} names another"
            )
        return str(next(iter(names), role))


class _Transaction:
    def __init__(self, run: Run, editor: Editor, properties: Mapping[str, str]) -> None:
        self._run, self._properties = run, properties
        self._mapping, self._design, self._terms = editor.mapping, editor.design, editor.terms
        self.entries = 0

    def make(self, edit: Edit) -> None:
        properties = {self._properties[role]: value for role, value in _values(edit).items()}
        match edit:
            case AddLink():
                self._add_link(edit, properties)
            case RemoveLink():
                self._edit_link(edit.op, edit.id)
            case SetCost():
                self._edit_link(edit.op, edit.id, cost=plain(edit.cost))
            case SetDelay() | SetRiskGroups():
                self._edit_link("set_link", edit.id, properties=properties)
            case AddNode():
                self._node(edit.id)
            case RemoveNode():
                self._spare_root(edit.id, if_last=True)
                self._edit(edit.op, id=self._existing("node", edit.id))
            case SetTerminal():
                self._spare_root(edit.id, if_last=False)
                self._edit(edit.op, id=self._existing("node", edit.id), k=edit.k)
            case SetSiteCost():
                self._edit("set_node", id=self._existing("node", edit.id), properties=properties)
            case SetK():
                self._edit(edit.op, design=self._design, k=edit.k)

    def _spare_root(self, node: str, if_last: bool) -> None:
        if node not in (roots := self._terms.roots):
            return
        if not (if_last and any(self._find("node", root)[1] for root in roots if root != node)):
            which = "the root" if len(roots) == 1 else "the last root" if if_last else "a root"
            raise EditError(f"node {node!r} is {which} of the design {self._design!r}")

    def _add_link(self, link: AddLink, properties: dict[str, Any]) -> None:
        mapping = self._mapping
        if not mapping.is_direct:
            raise EditError(
                "only you know how your circuits and ports are made; create the link in Cypher, "
                "and watchers will find it"
            )
        if self._terms.delay and link.delay is None:
            raise EditError(f"link {link.id!r} needs a delay for the design {self._design!r}")
        id, found = self._find("link", link.id)
        if found:
            raise EditError(f"link {link.id!r} is already in the network")
        source, target = self._node(link.source), self._node(link.target)
        undirected = link.undirected
        if undirected is None and not mapping.undirected:
            undirected = self._all_undirected or None
        others = {**properties, **mapping.link_where, mapping.properties.undirected: undirected}
        alike = {"id": id, "cost": plain(link.cost), "properties": others}
        self._edit(link.op, source=source, target=target, **alike)
        both_ways = mapping.undirected if undirected is None else undirected
        if mapping.merges and both_ways and source != target:
            self._edit(link.op, source=target, target=source, **alike)

    @cached_property
    def _all_undirected(self) -> bool:
        [(undirected,)] = self._run("journal/all_undirected", yes=list(YES))
        return bool(undirected)

    def _edit_link(self, name: str, text: str, **parameters: Any) -> None:
        """A link that is stored as two mirrors is edited whole."""
        id, found = self._find("link", text)
        mirror = self._mirror_of(text, found) if self._mapping.merges and found else None
        if mirror == "":
            raise EditError(f"the mirror of link {text!r} has no id; edit the two in Cypher")
        ids = [id] if mirror == text and len(found) == 2 else [_only("link", text, id, found)]
        if mirror not in (None, text):
            ids.append(self._existing("link", str(mirror)))
        for each in ids:
            self._edit(name, id=each, **parameters)

    def _mirror_of(self, text: str, targets: Sequence[str]) -> str | None:
        """The id of the link with which a watcher pairs it."""
        fields = Fields().widened([self._terms])
        pairs = scan.reread(self._run, self._mapping, fields, targets, {}).halves
        mirrors = (b if a == text else a for a, b in pairs if text in (a, b))
        return next(mirrors, None)

    def _node(self, text: str) -> Id:
        id, found = self._find("node", text)
        if found:
            return _only("node", text, id, found)
        self._edit("add_node", id=id, properties=self._mapping.where)
        return id

    def _existing(self, kind: Kind, text: str) -> Id:
        return _only(kind, text, *self._find(kind, text))

    def _find(self, kind: Kind, text: str) -> tuple[Id, list[str]]:
        """The id as the graph has it or would have it, and an element for each that has it."""
        ids: list[Id] = [text]
        if re.fullmatch("0|-?[1-9][0-9]{0,17}", text):
            ids.append(int(text))
        [(found, sample)] = self._run(f"journal/find_{kind}", ids=ids)
        usual = ids[-1] if type(sample) is int else text
        return found[0]["id"] if found else usual, [each["element"] for each in found]

    def _edit(self, name: str, **parameters: Any) -> None:
        if not (entries := self._run(f"edits/{name}", **parameters)):
            raise EditError("its link, node or design does not exist")
        self.entries += len(entries)


def _only(kind: Kind, text: str, id: Id, found: Sequence[str]) -> Id:
    if not found:
        raise EditError(f"{kind} {text!r} is not in the network")
    if len(found) > 1:
        advice = "; --mirrors merge reads two halves as one" if kind == "link" else ""
        raise EditError(f"{len(found)} {kind}s have the id {text!r}{advice}")
    return id


def _values(edit: Edit) -> dict[Role, Any]:
    """What an edit says of the properties that terms name."""
    match edit:
        case AddLink():
            values: dict[Role, Any] = {}
            if edit.delay is not None:
                values["delay"] = plain(edit.delay)
            if edit.risk_groups:
                values["risk_groups"] = list(edit.risk_groups)
            return values
        case SetDelay():
            return {"delay": plain(edit.delay)}
        case SetRiskGroups():
            return {"risk_groups": list(edit.risk_groups)}
        case SetSiteCost():
            return {"site_cost": plain(edit.cost)}
    return {}


def _terms_of(header: Header) -> Terms:
    """The topology can be edited without a design, and beside a damaged one."""
    with suppress(KdstError):
        return header.terms if header else Terms()
    return Terms()
