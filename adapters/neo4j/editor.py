"""Edits to the user's topology, each journalled in the transaction that makes it."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

from kdst_stream.adapters.neo4j.client import Client, Run
from kdst_stream.adapters.neo4j.stored import prepare
from kdst_stream.model.design import plain
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetK,
    SetTerminal,
    for_each_edit,
)
from kdst_stream.model.errors import EditError


class Editor:
    def __init__(self, client: Client, design: str) -> None:
        self._client, self._design = client, design
        self._root = prepare(client, design).get("root")

    def apply(self, edits: Sequence[Edit]) -> None:
        """Make all the edits in one transaction, or raise EditError and make none."""

        def work(run: Run) -> None:
            run("journal/share", entries=0)  # editors take turns, so what one checks stays true
            transaction = _Transaction(run, self._client, self._design, self._root)
            for_each_edit(edits, transaction.make)
            if transaction.entries != 1:
                run("journal/share", entries=transaction.entries - 1)

        self._client.transact(work)


class _Transaction:
    def __init__(self, run: Run, client: Client, design: str, root: str | None) -> None:
        self._run, self._mapping, self._design, self._root = run, client.mapping, design, root
        self.entries = 0

    def make(self, edit: Edit) -> None:
        if isinstance(edit, RemoveNode | SetTerminal) and edit.id == self._root:
            raise EditError(f"node {edit.id!r} is the root of the design {self._design!r}")
        match edit:
            case AddLink():
                self._add_link(edit)
            case RemoveLink():
                self._edit(edit.op, id=self._existing("link", edit.id))
            case SetCost():
                self._edit(edit.op, id=self._existing("link", edit.id), cost=plain(edit.cost))
            case AddNode():
                self._node(edit.id)
            case RemoveNode():
                self._edit(edit.op, id=self._existing("node", edit.id))
            case SetTerminal():
                self._edit(edit.op, id=self._existing("node", edit.id), k=edit.k)
            case SetK():
                self._edit(edit.op, design=self._design, k=edit.k)
            case _:
                raise EditError("Neo4j does not take this edit")

    def _add_link(self, link: AddLink) -> None:
        id, exists = self._find("link", link.id)
        if exists:
            raise EditError(f"link {link.id!r} is already in the network")
        source, target = self._node(link.source), self._node(link.target)
        undirected = link.undirected
        if undirected is None and not self._mapping.undirected:
            undirected = self._all_undirected or None
        others = {**self._mapping.link_where, self._mapping.properties.undirected: undirected}
        cost = plain(link.cost)
        self._edit(link.op, id=id, source=source, target=target, cost=cost, properties=others)

    @cached_property
    def _all_undirected(self) -> bool:
        return bool(self._run("journal/all_undirected")[0][0])

    def _node(self, text: str) -> str | int:
        id, exists = self._find("node", text)
        if not exists:
            self._edit("add_node", id=id, properties=self._mapping.where)
        return id

    def _existing(self, kind: Literal["link", "node"], text: str) -> str | int:
        id, exists = self._find(kind, text)
        if not exists:
            raise EditError(f"{kind} {text!r} is not in the network")
        return id

    def _find(self, kind: Literal["link", "node"], text: str) -> tuple[str | int, bool]:
        """The id as the graph has it or would have it, and whether it does."""
        ids: list[str | int] = [text]
        if re.fullmatch("0|-?[1-9][0-9]{0,17}", text):
            ids.append(int(text))
        [(found, sample)] = self._run(f"journal/find_{kind}", ids=ids)
        if len(found) > 1:
            raise EditError(f"{len(found)} {kind}s have the id {text!r}")
        return (found[0], True) if found else (ids[-1] if type(sample) is int else text, False)

    def _edit(self, name: str, **parameters: Any) -> None:
        if not self._run(f"edits/{name}", **parameters):
            raise EditError("its link, node or design does not exist")
        self.entries += 1
