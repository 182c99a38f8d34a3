"""Links that were down when the network was read, and that an edit of state may bring back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from kdst_stream.engine.topology import Topology
from kdst_stream.model.columns import named_column
from kdst_stream.model.edits import AddLink, Edit, SetLinkState, SetNodeState
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.problem import Problem


class Revival:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._down = problem, problem.network.down
        self._handed_over: set[str] = set()

    def before(self, edits: Sequence[Edit], topology: Topology) -> list[Edit]:
        """Edits that add, in the state that they had, the links that these edits speak of."""
        links = {edit.id for edit in edits if isinstance(edit, SetLinkState)}
        nodes = {edit.id for edit in edits if isinstance(edit, SetNodeState)}
        if not (self._down and (links or nodes)):
            return []
        if self._left_out is None:
            for id in sorted(links & self._down.links | nodes & self._down.nodes):
                raise EditError(f"{id!r} is down, and the links that are down cannot all be read")
        added = {edit.id for edit in edits if isinstance(edit, AddLink)}
        return [
            edit
            for link in self._left_out or ()
            if link.id in links or {link.source, link.target} & nodes
            if link.id not in self._handed_over and link.id not in added
            if link.id not in topology.link_arc
            if link.source in topology.node_number and link.target in topology.node_number
            for edit in self._as_it_was(link)
        ]

    def note(self, edits: Sequence[Edit]) -> None:
        """These edits were made, so the links that they add are the engine's from now on."""
        if self._down:
            self._handed_over.update(edit.id for edit in edits if isinstance(edit, AddLink))

    def _as_it_was(self, link: AddLink) -> Iterator[Edit]:
        assert self._down is not None
        assert self._down.left_out is not None
        yield link
        if link.id in self._down.links:
            yield SetLinkState(id=link.id, state="down")
        elif link.id in self._down.left_out.drained_links:
            yield SetLinkState(id=link.id, state="drained")

    @cached_property
    def _left_out(self) -> list[AddLink] | None:
        if self._down and self._down.left_out:
            with suppress(InputError):
                return list(
                    _additions(
                        Problem(self._down.left_out, self._problem.terms, self._problem.wants)
                    )
                )
        return None


def _additions(problem: Problem) -> Iterator[AddLink]:
    network, delays, groups = problem.network, problem.delays, problem.groups
    named = {name: named_column(network.link_columns, name) for name in problem.terms.properties}
    cells: dict[str, Sequence[Any]] = {
        name: column.values() for name, column in named.items() if column is not None
    }
    for row, id in enumerate(network.link_ids):
        yield AddLink.model_construct(
            id=id,
            source=network.nodes[network.source[row]],
            target=network.nodes[network.target[row]],
            cost=float(network.cost[row]),
            undirected=bool(network.undirected[row]),
            delay=None if delays is None else float(delays[row]),
            risk_groups=() if groups is None else groups[row],
            properties={name: values[row] for name, values in cells.items()},
        )
