"""What an edit may do, wherever the network is kept.

An edit is judged on the network as the edits before it have left it, and a batch with one bad edit
is refused whole. The rules need to know little of that network: what is in it, which roots are up,
and the terms of the designs that read it. The engine answers from memory and Neo4j from the
editor's transaction, so both refuse the same edits in the same words.

A place may refuse more, where it could not store an edit faithfully. It never gives one another
meaning.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NoReturn, Protocol, TypeAlias, cast

from kdst_stream.ingest.monitoring import STATE_OPS, StateEdit, Status, as_state, only_link, part_of
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.columns import folded
from kdst_stream.model.edits import AddLink, Edit, SetLinkState, SetNodeState
from kdst_stream.model.errors import EditError
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import MOST_PATHS, only_two_paths
from kdst_stream.model.types import Condition
from kdst_stream.model.words import is_blank, truth

Part: TypeAlias = Literal["link", "node"]

# Edits are told apart by `op`, since `isinstance` on them takes as long as a small repair.
_OF_A_LINK = frozenset({"remove_link", "set_cost", "set_delay", "set_risk_groups"})


class EditedNetwork(Protocol):
    """A network in the middle of a batch."""

    design: str | None  # for which it is edited; None if that has no name
    terms: Terms  # of that design
    keeps_cells_apart: bool  # whether `avoid` has its own copy of a delay, groups or a rent

    def designs(self) -> Iterable[tuple[str | None, Terms]]:
        """All that read it. What one of them relies on, an edit for another may not break."""

    def has(self, part: Part, id: str) -> bool: ...

    def is_taken(self, link: str) -> bool:
        """Whether a new link cannot have this id."""

    def is_up(self, root: str) -> bool:
        """Whether it is there, and not down."""

    def status(self, part: Part, id: str) -> Status: ...

    def links_at_port(self, node: str, port: str) -> set[str]: ...

    def set_status(self, edit: SetLinkState | SetNodeState, due: Condition | None) -> None:
        """Make this edit, and remember what is due."""


def play(
    edits: Sequence[Edit],
    network: EditedNetwork,
    make: Callable[[Edit], None],
    note: Progress = silent,
) -> None:
    """Check and `make` each edit in turn. An EditError from either says which edit it is about."""
    for position, edit in enumerate(edits, 1):
        try:
            if edit.op in STATE_OPS:
                _set_status(cast(StateEdit, edit), network, note)
            else:
                _check(edit, network, note)
                make(edit)
        except EditError as error:
            place = f"edit {position} of {len(edits)}: " if len(edits) > 1 else ""
            raise EditError(f"{place}{edit.op}: {error}") from None


def _set_status(edit: StateEdit, network: EditedNetwork, note: Progress) -> None:
    part, id = part_of(edit), edit.id
    if edit.op == "set_link_working" and not id:
        _require("node", edit.node, network)
        id = only_link(edit, network.links_at_port(edit.node, edit.port))
    _require(part, id, network)
    state, due = network.status(part, id).after(edit)
    if part == "node" and state == "down":
        _spare_roots(id, network, note, for_good=False, is_a_report=due is not None)
    network.set_status(as_state(edit, id, state), due)


def _check(edit: Edit, network: EditedNetwork, note: Progress) -> None:
    if edit.op == "set_k":
        _check_paths(edit.k, network.terms)
    elif edit.op == "add_link":
        _check_new_link(edit, network)
    elif edit.op in _OF_A_LINK:
        _require("link", edit.id, network)
    elif edit.op == "set_link_property":
        _require("link", edit.id, network)
        _check_property("link", edit.id, edit.name, edit.value, network)
    elif edit.op != "add_node":
        _require("node", edit.id, network)
        if edit.op == "set_node_property":
            _check_property("node", edit.id, edit.name, edit.value, network)
        elif edit.op == "set_terminal":
            _check_paths(edit.k or 0, network.terms)
        elif edit.op == "remove_node":
            _spare_roots(edit.id, network, note, for_good=True)


def _require(part: Part, id: str, network: EditedNetwork) -> None:
    if not network.has(part, id):
        _refuse(part, id, "is not in the network")


def _check_paths(k: int, terms: Terms) -> None:
    if terms.trees and k > MOST_PATHS:
        raise EditError(f"{only_two_paths()}, so k cannot be {k}")


def _check_new_link(link: AddLink, network: EditedNetwork) -> None:
    """A missing delay would pass for none, and missing groups for a link that shares no risk."""
    if network.is_taken(link.id):
        _refuse("link", link.id, "is already in the network")
    terms, design = network.terms, _named(network.design)
    if terms.delay and link.delay is None:
        _refuse("link", link.id, f"needs a delay, as {design} reads delays from {terms.delay!r}")
    if terms.risk_groups and link.risk_groups is None:
        cause = f"needs its risk_groups, as {design} reads groups from {terms.risk_groups!r}"
        _refuse("link", link.id, f'{cause}; for none, give "risk_groups": []')
    for design_name, its_terms in network.designs():
        column = its_terms.capacity_column
        if column and folded(column) not in map(folded, link.properties):
            whose = f"as {_named(design_name)} reads capacities from there"
            _refuse("link", link.id, f"needs {column!r} among its properties, {whose}")
    for name, value in link.properties.items():
        _check_property("link", link.id, name, value, network)


def _check_property(part: Part, id: str, name: str, value: object, network: EditedNetwork) -> None:
    """It must suit the terms that name it, and not do unchecked what another edit is for."""

    def is_among(*columns: str | None) -> bool:
        return any(folded(name) == folded(column) for column in columns if column)

    for design, terms in network.designs():
        whose = f" for {_named(design)}" if design else ""
        is_yes_or_no = part == "link" and is_among(*terms.yes_or_no_columns)
        if is_yes_or_no and truth(value) is None and not is_blank(value):
            _refuse(part, id, f"needs yes or no as its {name!r}{whose}, not {value!r}")
        is_amount = type(value) in (int, float) and cast(float, value) >= 0
        if part == "link" and is_among(terms.capacity_column) and not is_amount:
            _refuse(part, id, f"needs a number from 0 as its {name!r}{whose}, not {value!r}")
        if network.keeps_cells_apart and is_among(*terms.properties):
            continue
        for op, columns in _own_edits(part, terms).items():
            if is_among(*columns):
                _refuse(part, id, f"has its {name!r} set by {op}{whose}")


def _own_edits(part: Part, terms: Terms) -> dict[str, Sequence[str | None]]:
    """The edits that set a term's columns. A node's groups have none, and are set as properties."""
    if part == "node":
        return {"set_site_cost": [terms.site_cost]}
    return {"set_delay": [terms.delay], "set_risk_groups": terms.group_columns}


def _spare_roots(
    node: str, network: EditedNetwork, note: Progress, for_good: bool, is_a_report: bool = False
) -> None:
    """No design may lose its last root. But one that is down may come back, and its failure is a
    fact that must be recorded, so that stops only an operator's edit for its own design.
    """
    for design, terms in network.designs():
        others = [root for root in terms.roots if root != node]
        if node not in terms.roots or any(map(network.is_up, others)):
            continue
        which = "the last root" if others else "the root"
        fault = f"node {node!r} is {which}" + (f" of {_named(design)}" if design else "")
        if for_good or design is None or (design == network.design and not is_a_report):
            raise EditError(fault)
        note(f"{fault}, which is stale until it is up again")


def _named(design: str | None) -> str:
    return f"the design {design!r}" if design else "the design"


def _refuse(part: Part, id: str, cause: str) -> NoReturn:
    raise EditError(f"{part} {id!r} {cause}")
