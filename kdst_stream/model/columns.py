"""The further columns of a network, which mean nothing until a term names one."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import MAX_COST, Bools, Floats
from kdst_stream.model.words import is_blank, truth

Groups: TypeAlias = tuple[str, ...]

_BRACKETED = re.compile(r"\[([^][]*)\]|\{([^{}]*)\}|\((?:\d+:)?([^()]*)\)")  # GDAL has (2:a,b)
_IN_SHORT = {"true": ("y", "1"), "false": ("n", "0")}
_NUMBERS = re.compile(r"[\d\s,;|]+")
_NONE = {"-", "none", "n/a", "null", "nan"}
_SHORT_CODE = re.compile(r"[^\W\d][\w.-]{0,40}\d")
_CODE = re.compile(r"'[^']*'|\"[^\"]*\"|(?<!\S)[^\s\d]*+\d\S*")


class Column(Protocol):
    """A value for each link, or for each node, in the network's order."""

    def values(self) -> Sequence[object]:
        """As the user wrote them; None or "" where there is none."""

    def numbers(self) -> Floats:
        """NaN where there is no value. A value that is no number raises InputError."""

    def place(self, row: int) -> str:
        """Where a value stands, for a message: a file with its line, or a link's id."""


@dataclass(frozen=True)
class ListedColumn:
    """A column that is in memory already."""

    name: str
    cells: Sequence[object]
    kind: str  # "link" or "node"
    ids: Sequence[str]

    def values(self) -> Sequence[object]:
        return self.cells

    def numbers(self) -> Floats:
        if set(map(type, self.cells)) <= {float, np.float64}:
            return np.array(self.cells, np.float64)
        return np.fromiter(map(self._number, range(len(self.cells))), np.float64, len(self.cells))

    def place(self, row: int) -> str:
        return f"{self.kind} {self.ids[row]!r}"

    def _number(self, row: int) -> float:
        cell = self.cells[row]
        if is_blank(cell):
            return np.nan
        try:
            return float(cell if isinstance(cell, int | float) else str(cell))
        except (ValueError, OverflowError):
            raise InputError(f"{self.place(row)}: {self.name} {cell!r} is not a number") from None


class Separated(str):
    """The text of a cell, where the user has said what stands between its members."""

    separator: str

    @classmethod
    def by(cls, separator: str, text: str) -> Self:
        cell = cls(text)
        cell.separator = separator
        return cell


class Merged(tuple[object, ...]):
    """The cells of rows that became one link, where they differ. The worst of them counts.

    It has the groups of all, is avoided if any is, and says yes only if all do.

    >>> cell = Merged(["yes", ""])
    >>> truth(cell), Rule.of("lit=yes").matches(cell), Rule.of("lit!=yes").matches(cell)
    (False, True, True)
    """

    def __str__(self) -> str:
        if all(is_blank(cell) or truth(cell) is not None for cell in self):
            return "yes" if all(map(truth, self)) else "no"
        return ";".join(groups_of(self))


class Rule(NamedTuple):
    """What a design must avoid: the links and nodes that have, or that lack, a value in a column.

    >>> [Rule.of("owner=acme").matches(cell) for cell in ("acme", "bt;acme", ["bt"], None)]
    [True, True, False, False]
    >>> [Rule.of("lit!=true").matches(cell) for cell in (True, "yes", False, None)]
    [False, False, True, True]
    """

    key: str
    value: str
    equal: bool
    of_relays: bool = False  # it spares all links, and the roots

    @classmethod
    def of(cls, text: str) -> Self:
        key, _, value = text.partition("=")
        rule = cls(key.removesuffix("!").strip(), value.strip(), not key.endswith("!"))
        if not (rule.key and rule.value):
            raise InputError(f"{option('avoid')} takes KEY=VALUE or KEY!=VALUE, not {text!r}")
        return rule

    def matches(self, cell: object) -> bool:
        if isinstance(cell, Merged):
            return any(map(self.matches, cell))
        return self.is_in(cell) == self.equal

    def is_in(self, cell: object) -> bool:
        """Whether a cell, or a member of its list, is the value, however a file spells it."""
        if isinstance(cell, Merged):
            return any(map(self.is_in, cell))
        value = _spelling(self.value)
        members = map(_spelling, (_group_name(cell), *groups_of(cell)))
        return not {value, *_IN_SHORT.get(value, ())}.isdisjoint(members)


@functools.lru_cache(4096)
def _spelling(text: str) -> str:
    """One for `Acme` and `ACME`, for `7` and `7.0`, and for `yes` and `true`."""
    word = re.sub(r"^(-?\d+)\.0+$", r"\1", text.casefold())
    return {"yes": "true", "no": "false"}.get(word, word)


def named_column(columns: Mapping[str, Column], name: str) -> Column | None:
    """The column with this name, or else the only one that differs from it in case or spacing."""
    alike = [name] if name in columns else [c for c in columns if folded(c) == folded(name)]
    return columns[alike[0]] if len(alike) == 1 else None


def find_column(columns: Mapping[str, Column], name: str, kind: str) -> Column:
    if (column := named_column(columns, name)) is None:
        have = (
            f"they have {', '.join(map(repr, columns))}" if columns else "they have none to spare"
        )
        if kind == "node" and not columns:
            have += f"; {option('nodes')} adds a table of nodes"
        raise InputError(f"the {kind}s have no column {name!r}: {have}")
    return column


def truths(column: Column, name: str) -> Bools:
    """Yes or no. An empty cell is no."""
    cells = column.values()
    meaning = {text: truth(text) for text in set(map(str, cells))}
    said = [meaning[str(cell)] for cell in cells]
    for row, answer in enumerate(said):
        if answer is None and not is_blank(cells[row]):
            raise InputError(f"{column.place(row)}: {name} must be yes or no, not {cells[row]!r}")
    return np.array(said, np.bool_)


def amounts(column: Column, name: str, empty: float | None = None) -> Floats:
    """Numbers from 0, such as delays. An empty cell counts as `empty`, or is an error."""
    numbers = column.numbers()
    if empty is not None:
        numbers = np.where(np.isnan(numbers), empty, numbers)
    if not (valid := (numbers >= 0) & (numbers <= MAX_COST)).all():
        row = int(valid.argmin())
        found = "is missing" if np.isnan(numbers[row]) else f"is {numbers[row]:g}"
        raise InputError(f"{column.place(row)}: {name} {found}; it must be from 0 to {MAX_COST:g}")
    return numbers


def groups_of(value: object) -> Groups:
    """The names in a list, or in text.

    Text is cut at whatever may separate names. One name that is cut in two still fails as one,
    whereas two that are read as one would seem to fail apart from the links that have either.

    >>> groups_of("north; duct 7;;north"), groups_of([4, 7.0]), groups_of(None)
    (('north', 'duct 7'), ('4', '7'), ())
    >>> groups_of("101 102"), groups_of("{d1,d2}"), groups_of("['a' 'b c']")
    (('101', '102'), ('d1', 'd2'), ('a', 'b c'))
    >>> groups_of("d1, d2"), groups_of("d1/d2"), groups_of("n/a")
    (('d1', 'd2'), ('d1', 'd2'), ())
    """
    return _groups_in_text(value) if type(value) is str else _groups_of(value)


@lru_cache(2**14)  # each feed of a network asks again
def _groups_in_text(text: str) -> Groups:
    return _groups_of(text)


def _groups_of(value: object) -> Groups:
    if isinstance(value, Merged):
        value = [name for cell in value for name in groups_of(cell)]
    elif isinstance(value, str):
        value = _members(value)
    parts = value if isinstance(value, Iterable) else [value]
    return tuple(dict.fromkeys(filter(None, map(_group_name, parts))))


def _members(text: str) -> list[str]:
    brackets = _BRACKETED.fullmatch(text.strip())
    inner = "".join(brackets.groups("")) if brackets else text
    if isinstance(text, Separated):
        members = inner.split(text.separator)
    elif _NUMBERS.fullmatch(inner):
        members = re.findall(r"\d+", inner)
    elif not brackets:
        parts = (part for part in re.split(r"[;,|\n]", text) if part.strip().lower() not in _NONE)
        members = [member for part in parts for member in _codes_in(part)]
    elif marks := [mark for mark in ",;|" if mark in inner]:
        members = inner.split(marks[0])
    else:
        members = [inner] if _CODE.sub("", inner).strip() else _CODE.findall(inner)
    return [member.strip(" '\"") for member in members] if brackets else members


def _codes_in(text: str) -> list[str]:
    """Spaces and slashes are common within a name, so they separate only codes, such as `d1`."""
    parts = re.split(r"[\s/+&]+", text.strip())
    return parts if parts[1:] and all(map(_SHORT_CODE.fullmatch, parts)) else [text]


def _group_name(value: object) -> str:
    if is_blank(value):
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def folded(name: str) -> str:
    """A column's name without its case and spacing."""
    return "".join(name.casefold().split())
