"""The edits that a live design takes, as they stand in JSON.

Here an edit is checked by itself, for its fields and their ranges. Whether it fits a network is for
`ingest.edit_rules`. Each edit says what is so from now on, and never by how much something changes,
so the edits between two states of a network follow from those states alone.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from kdst_stream.model.columns import Groups, groups_of
from kdst_stream.model.errors import EditError
from kdst_stream.model.types import MAX_COST, MAX_K, Condition


def _checked_groups(value: object) -> Groups:
    names = value if isinstance(value, list | tuple | set) else [value]
    if value is not None and not all(type(name) in (str, int, float) for name in names):
        raise ValueError("must be a list of names")
    return groups_of(value)


Id: TypeAlias = Annotated[str, Field(min_length=1)]
Cost: TypeAlias = Annotated[float, Field(ge=0, le=MAX_COST, allow_inf_nan=False, strict=True)]
RiskGroups: TypeAlias = Annotated[Groups, BeforeValidator(_checked_groups)]
Value: TypeAlias = bool | int | float | str | tuple[bool | int | float | str, ...] | None


class _Edit(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class AddLink(_Edit):
    """Add a link, and either end that is new. By default it is undirected if all others are."""

    op: Literal["add_link"] = "add_link"
    id: Id
    source: Id
    target: Id
    cost: Cost
    undirected: bool | None = None
    delay: Cost | None = None
    # None only if absent. A design with groups refuses that: it would pass for a link in no group.
    risk_groups: Annotated[Groups | None, BeforeValidator(_checked_groups)] = None
    properties: Mapping[str, Value] = {}  # those that `existing`, `protected` and `avoid` name


class RemoveLink(_Edit):
    op: Literal["remove_link"] = "remove_link"
    id: Id


class SetCost(_Edit):
    op: Literal["set_cost"] = "set_cost"
    id: Id
    cost: Cost


class SetDelay(_Edit):
    op: Literal["set_delay"] = "set_delay"
    id: Id
    delay: Cost


class SetRiskGroups(_Edit):
    """Replace a link's groups, from whichever columns it had them."""

    op: Literal["set_risk_groups"] = "set_risk_groups"
    id: Id
    risk_groups: RiskGroups


class SetSiteCost(_Edit):
    op: Literal["set_site_cost"] = "set_site_cost"
    id: Id
    cost: Cost


class SetLinkState(_Edit):
    op: Literal["set_link_state"] = "set_link_state"
    id: Id
    state: Condition


class SetNodeState(_Edit):
    """A node's links share its state. A terminal stays one, and a root that is down is lost."""

    op: Literal["set_node_state"] = "set_node_state"
    id: Id
    state: Condition


class SetLinkWorking(_Edit):
    """A monitor's report, which never touches a drain. The link is named by its id or by a port."""

    op: Literal["set_link_working"] = "set_link_working"
    id: str = ""
    node: str = ""
    port: str = ""
    working: StrictBool

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        if (bool(self.node), bool(self.port)) != (not self.id, not self.id):
            raise ValueError("give the link's id, or else a node and its port")
        return self


class SetNodeWorking(_Edit):
    op: Literal["set_node_working"] = "set_node_working"
    id: Id
    working: StrictBool


class SetLinkProperty(_Edit):
    """Set what `existing`, `protected` or `avoid` may name. With no value, the link has none."""

    op: Literal["set_link_property"] = "set_link_property"
    id: Id
    name: Id
    value: Value


class SetNodeProperty(_Edit):
    """Set what `avoid` may name, or the groups that a node has in one column of `risk_groups`."""

    op: Literal["set_node_property"] = "set_node_property"
    id: Id
    name: Id
    value: Value


class AddNode(_Edit):
    """Add a node that has no links yet. Nothing happens if it exists."""

    op: Literal["add_node"] = "add_node"
    id: Id


class RemoveNode(_Edit):
    """Remove a node with its links. A terminal stops being one."""

    op: Literal["remove_node"] = "remove_node"
    id: Id


class SetTerminal(_Edit):
    """Set the paths that a node wants: 0 for none, or by default the design's k."""

    op: Literal["set_terminal"] = "set_terminal"
    id: Id
    k: Annotated[int, Field(ge=0, le=MAX_K, strict=True)] | None = None


class SetK(_Edit):
    op: Literal["set_k"] = "set_k"
    k: Annotated[int, Field(ge=1, le=MAX_K, strict=True)]


LinkEdit: TypeAlias = (
    AddLink | RemoveLink | SetCost | SetDelay | SetRiskGroups | SetLinkState | SetLinkProperty
)
NodeEdit: TypeAlias = (
    AddNode | RemoveNode | SetTerminal | SetSiteCost | SetNodeState | SetNodeProperty
)
Edit: TypeAlias = LinkEdit | NodeEdit | SetK | SetLinkWorking | SetNodeWorking

_ADAPTER: TypeAdapter[Edit] = TypeAdapter(Annotated[Edit, Field(discriminator="op")])


def parse_edit(data: Edit | Mapping[str, Any] | str | bytes, place: str = "edit") -> Edit:
    """Check one edit, given as a mapping or as JSON text. An error begins with `place`.

    >>> parse_edit('{"op": "remove_link", "id": "a7"}')
    RemoveLink(op='remove_link', id='a7')
    """
    try:
        if isinstance(data, str | bytes):
            return _ADAPTER.validate_json(data)
        return _ADAPTER.validate_python(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise EditError(": ".join([place, *map(str, first["loc"]), first["msg"]])) from None


def described(edits: Sequence[Edit]) -> str:
    """A batch in a few words.

    >>> described([SetLinkState(id="a7", state="drained"), SetK(k=3)])
    'set_link_state a7 drained, set_k 3'
    """
    more = f" and {len(edits) - 3:,} more" if len(edits) > 3 else ""
    return ", ".join(map(_words, edits[:3])) + more


def _words(edit: Edit) -> str:
    if edit.op == "set_k":
        return f"set_k {edit.k}"
    if edit.op == "set_link_state" or edit.op == "set_node_state":
        return f"{edit.op} {edit.id[:80]} {edit.state}"
    return f"{edit.op} {edit.id[:80]}"
