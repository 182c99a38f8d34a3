"""Values of the user's properties, which may be of any type, in the types that a design needs.

A value that cannot be read becomes its `repr`, so text is the mark of a fault and also its words.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, Literal, NamedTuple, TypeAlias, TypeGuard

from kdst_stream.model.columns import Groups, groups_of
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import MAX_COST
from kdst_stream.model.words import condition, truth

Cell: TypeAlias = bool | float | Groups | str | None
Cells: TypeAlias = tuple[Cell, ...]
Truth: TypeAlias = bool | str | None
Role: TypeAlias = Literal[
    "existing", "protected", "delay", "risk_groups", "site_cost", "link", "node", "label"
]

TERM_ROLES: tuple[Role, ...] = "existing", "protected", "delay", "risk_groups", "site_cost"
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
        return self.role not in ("site_cost", "node", "label")

    @property
    def is_general(self) -> bool:
        return self.role in ("link", "node")

    @property
    def is_vital(self) -> bool:
        """Whether a link is of no use if this cannot be read. Elsewhere such a value is no."""
        return self.role in ("delay", "risk_groups", "site_cost")

    @property
    def flag(self) -> str:
        return "--avoid" if self.is_general else "--" + self.role.replace("_", "-")

    def read(self, value: Any) -> Cell:
        if value is None or self.role == "label":
            return value and True
        if self.is_general:
            return tuple(map(_text, value if isinstance(value, list) else [value]))
        if self.role in ("existing", "protected"):
            said = _text(value)
            return None if not said.strip() else repr(value) if truth(said) is None else truth(said)
        return _groups(value) if self.role == "risk_groups" else amount(value)

    def shown(self, cell: Cell) -> Cell:
        """A cell as a network's column has it, where one that cannot be read is empty."""
        if isinstance(cell, tuple) and self.is_general:
            return ";".join(cell)
        return None if isinstance(cell, str) else cell


def fields_of(terms: Terms) -> Iterator[Field]:
    yield from general_fields(rule.key for rule in terms.rules)
    for role in TERM_ROLES:
        if (name := getattr(terms, role)) is not None:
            yield Field(role, name)
    yield from filter(None, map(label_field, [*terms.roots, *(terms.terminals or ())]))


def general_fields(names: Iterable[str]) -> list[Field]:
    return [field for name in names for field in (Field("link", name), Field("node", name))]


def cells_of(fields: Sequence[Field], values: list[list[Any]]) -> Iterable[Cells]:
    if not fields:
        return repeat(())
    return (tuple(map(Field.read, fields, row)) for row in values)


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


def truths(values: list[Any], meaning: Callable[[str], bool | None]) -> list[Truth]:
    """A column of yes and no, in which `meaning` knows the words."""
    if set(map(type, values)) <= {bool, type(None)}:
        return values
    words = {word: _truth(word, meaning) for word in {v for v in values if type(v) is str}}
    return [words[value] if type(value) is str else _truth(value, meaning) for value in values]


def _truth(value: Any, meaning: Callable[[str], bool | None]) -> Truth:
    if isinstance(value, list):  # one for each part of a link, all of which must agree
        return all_of(_truth(part, meaning) for part in value)
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    if isinstance(value, int) or (isinstance(value, float) and value in (0, 1)):
        return bool(value)
    found = meaning(value) if isinstance(value, str) else None
    return repr(value) if found is None else found


def drains(values: list[Any]) -> Iterable[bool]:
    """Which of a column of states are drained. To `is_up`, those are up."""
    if set(map(type, values)) <= {bool, type(None)}:
        return repeat(False)
    return map(_is_drained, values)


def _is_drained(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_is_drained, value))
    return isinstance(value, str) and condition(value) == "drained"


def all_of(parts: Iterable[Truth]) -> Truth:
    """No if any says no; otherwise a fault, if any has one."""
    said = [part for part in parts if part is not None]
    if False in said:
        return False
    return next((part for part in said if part is not True), True if said else None)


def abridged(complaints: Sequence[str], most: int = 20) -> list[str]:
    rest = [f"and {len(complaints) - most:,} more such faults"] if len(complaints) > most else []
    return [*complaints[:most], *rest]


def _text(value: Any) -> str:
    """A length that was summed from the other end must not differ in its last digits."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.13g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _groups(value: Any) -> Groups | str:
    names = value if isinstance(value, list) else [value]
    return groups_of(value) if {*map(type, names)} <= {str, int, float} else repr(value)
