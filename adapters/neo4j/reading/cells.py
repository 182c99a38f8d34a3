"""Values of the user's properties, which may be of any type, in the types that a design needs.

A value that cannot be read becomes its `repr`, so text is the mark of a fault and also its words.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, Literal, NamedTuple, TypeAlias, TypeGuard

from kdst_stream.ingest.states import StateColumn, neither, worst
from kdst_stream.model.columns import Groups, Merged, Separated, groups_of
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import YES_OR_NO, Terms, YesOrNo
from kdst_stream.model.types import MAX_COST, Condition
from kdst_stream.model.words import is_blank, truth

Cell: TypeAlias = bool | float | Groups | str | None
Cells: TypeAlias = tuple[Cell, ...]
Truth: TypeAlias = bool | str | None
Role: TypeAlias = (
    YesOrNo
    | Literal[
        "delay",
        "capacity",
        "risk_groups",
        "node_groups",
        "site_cost",
        "link",
        "node",
        "label",
    ]
)

TERM_ROLES: tuple[Role, ...] = *YES_OR_NO, "delay", "site_cost"
MERGED = "kdst_merged"  # names the properties that list what the rows of one link disagreed on
ROUTE = "kdst_route"  # tells apart the links of a map that join the same nodes
AMOUNT = f"a number from 0 to {MAX_COST:g}"

# What Cypher's toFloat() reads. "1,250" is refused, since nothing says which number it is.
_DECIMAL = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Field(NamedTuple):
    """A property or a label that is read only because a term, a window or a question names it.

    The roles "link" and "node" read any property, whatever it means, as the texts of its members.
    """

    role: Role
    name: str

    @property
    def of_links(self) -> bool:
        return self.role not in ("site_cost", "node_groups", "node", "label")

    @property
    def is_general(self) -> bool:
        return self.role in ("link", "node")

    @property
    def is_vital(self) -> bool:
        """Whether a link is of no use if this cannot be read. Elsewhere such a value is no."""
        return self.role in ("delay", "site_cost", "capacity") or self.holds_groups

    @property
    def holds_groups(self) -> bool:
        return self.role in ("risk_groups", "node_groups")

    @property
    def term(self) -> str:
        """The one that would name it."""
        return "risk_groups" if self.holds_groups else "avoid" if self.is_general else self.role

    @property
    def kin(self) -> list["Field"]:
        """The fields of which a term needs only one: it may name a property of links or nodes."""
        if self.holds_groups:
            return group_fields([self.name])
        return general_fields([self.name]) if self.is_general else [self]

    def read(self, value: Any) -> Cell:
        if value is None or self.role == "label":
            return value and True
        if isinstance(value, dict):  # see MERGED
            parts = value["parts"] if isinstance(value["parts"], list) else [value["parts"]]
            return self.worst(list(map(self.read, parts))) if parts else None
        if self.is_general:
            return tuple(map(_text, value if isinstance(value, list) else [value]))
        if self.role in YES_OR_NO:
            said = _text(value)
            return None if not said.strip() else repr(value) if truth(said) is None else truth(said)
        return _groups(value) if self.holds_groups else amount(value)

    def worst(self, cells: Sequence[Cell]) -> Cell:
        """That of a link which is stored in several parts, as `Merged` has it."""
        if all(cell == cells[0] for cell in cells):
            return cells[0]
        if faults := [cell for cell in cells if isinstance(cell, str)]:
            return faults[0]
        if self.role == "delay":
            return worst_amount(cells)
        if self.role == "capacity":
            return min((cell for cell in cells if isinstance(cell, float)), default=None)
        merged: Any = Merged(map(self.shown, cells))
        return (
            merged if self.is_general else self.read(merged if self.holds_groups else str(merged))
        )

    def shown(self, cell: Cell) -> Cell:
        """A cell as a network's column has it, where one that cannot be read is empty."""
        if type(cell) is tuple and self.is_general:
            return ";".join(cell)
        return None if isinstance(cell, str) else cell


def fields_of(terms: Terms) -> Iterator[Field]:
    yield from general_fields(rule.key for rule in terms.rules)
    yield from group_fields(terms.group_columns)
    if terms.weight:
        yield Field("node", terms.weight)
    yield from (Field("link", name) for name in terms.ports)
    if terms.capacity_column:
        yield Field("capacity", terms.capacity_column)
    for role in TERM_ROLES:
        if (name := getattr(terms, role)) is not None:
            yield Field(role, name)
    yield from filter(None, map(label_field, [*terms.roots, *(terms.terminals or ())]))


def general_fields(names: Iterable[str]) -> list[Field]:
    return [field for name in names for field in (Field("link", name), Field("node", name))]


def group_fields(names: Iterable[str]) -> list[Field]:
    return [f for name in names for f in (Field("risk_groups", name), Field("node_groups", name))]


def cells_of(
    fields: Sequence[Field], values: list[list[Any]], separator: str | None
) -> Iterable[Cells]:
    if not fields:
        return repeat(())
    return (tuple(map(Field.read, fields, separated(row, separator))) for row in values)


def separated(values: list[Any], separator: str | None) -> list[Any]:
    if separator is None:
        return values
    return [Separated.by(separator, value) if type(value) is str else value for value in values]


def label_field(name: str) -> Field | None:
    """`:Customer` stands for the nodes with that label, and `::1` is an address."""
    return Field("label", name[1:]) if name[:1] == ":" and name[1:2] not in ":" else None


def is_cost(cost: Any) -> TypeGuard[float]:
    return (type(cost) is int or type(cost) is float) and 0 <= cost <= MAX_COST


def amount(value: Any) -> float | str | None:
    """A cost or a delay, which LOAD CSV may have left as text.

    >>> amount(" 12.5"), amount(3), amount(""), amount("1,250")
    (12.5, 3.0, None, "'1,250'")
    """
    number = value
    if isinstance(value, str):
        if not (text := value.strip()):
            return None
        number = float(text) if _DECIMAL.fullmatch(text) else None
    return float(number) if is_cost(number) else repr(value)


def amounts(values: list[Any]) -> Iterable[float | str | None]:
    """The same for a column, which is quicker if it holds only sound numbers."""
    numbers = set(map(type, values)) <= {int, float}
    if numbers and sum(values) <= MAX_COST and min(values, default=0) >= 0:
        return map(float, values)
    return map(amount, values)


def worst_amount(amounts: Sequence[Any]) -> float | str | None:
    """A fault if any is one, and else the highest."""
    faults = (amount for amount in amounts if isinstance(amount, str))
    return next(faults, None) or max(filter(is_cost, amounts), default=None)


def truths(values: list[Any]) -> list[Truth]:
    """A column of yes and no."""
    if set(map(type, values)) <= {bool, type(None)}:
        return values
    return [None if is_blank(x) else repr(x) if truth(x) is None else truth(x) for x in values]


class Unknown(NamedTuple):
    """A state that is none that we know."""

    name: str
    word: str

    def ambiguity(self, whose: str) -> Ambiguity:
        return Ambiguity(
            "values", f"{whose}: {neither(self.name, [self.word])}", self.name, (self.word,)
        )


State: TypeAlias = Condition | Unknown


def states(
    name: str, values: list[Any], columns: Sequence[StateColumn], further: list[list[Any]] | None
) -> list[State]:
    """By row, the worst of what the property with that role says, and what the further ones do."""
    found = _states(StateColumn.named(name), values)
    for position, column in enumerate(columns):
        said = _states(column, [row[position] for row in further or ()])
        found = [a if b == "up" else worst_state((a, b)) for a, b in zip(found, said, strict=True)]
    return found


def _states(column: StateColumn, values: list[Any]) -> list[State]:
    def read(value: Any) -> State:
        if isinstance(value, list):  # one for each part of a link
            return worst_state(map(read, value))
        state = column.read(value)
        return Unknown(column.name, str(value)) if state == "unknown" else state

    if list in set(map(type, values)):
        return list(map(read, values))
    return list(map({value: read(value) for value in set(values)}.__getitem__, values))


def worst_state(found: Iterable[State]) -> State:
    by_kind: dict[Any, State] = {"unknown" if isinstance(x, Unknown) else x: x for x in found}
    return by_kind.get(worst(by_kind), "up")


def _text(value: Any) -> str:
    """A length that was summed from the other end must not differ in its last digits."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.13g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _groups(value: Any) -> Groups | str:
    names = value if isinstance(value, list) else [value]
    is_readable = {*map(type, names)} <= {str, int, float, Separated, Merged}
    return groups_of(value) if is_readable else repr(value)
