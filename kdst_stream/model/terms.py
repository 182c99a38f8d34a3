"""All that is asked of a design, as one value that travels whole and is stored whole."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Self, TypeAlias, get_args

from kdst_stream.model.columns import Rule
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import checked_want
from kdst_stream.model.types import MAX_K, Disjoint, Pay

Terminals: TypeAlias = Mapping[Any, int | None] | Iterable[object] | str
"""Ids, unique labels or globs; a mapping gives each its own k."""

Asked: TypeAlias = Mapping[str, Any]
"""The terms that a user gave, as keywords of `Terms.of`. The others are left to the data."""


@dataclass(frozen=True)
class Terms:
    """Terms speak in names, so they hold for any network. `Problem.of` looks the names up.

    They are complete: a term that is None is off, whatever the data has. `ingest.posing` makes
    them from what was `Asked` and what the data implies.

    >>> terms = Terms.of(root=7, terminals="t*", risk_groups=["ducts", "srlg"])
    >>> terms.roots, terms.terminals, terms.risk_groups
    (('7',), {'t*': None}, 'ducts,srlg')
    """

    roots: tuple[str, ...] = ()  # none: those that the network declares
    k: int = 2
    terminals: Mapping[str, int | None] | None = None  # each with its own k, or None
    disjoint: Disjoint = "link"
    pay: Pay = "each-way"
    site_cost: str | None = None  # a column of the nodes
    risk_groups: str | None = None  # columns of the links or the nodes; see `group_columns`
    delay: str | None = None  # a column of the links; without it each link counts 1
    max_delay: float | None = None
    existing: str | None = None  # a column of the links: those with yes cost nothing
    protected: str | None = None  # a column of the links: those with yes never fail
    avoid: tuple[str, ...] = ()  # each KEY=VALUE or KEY!=VALUE
    trees: bool = False
    given: frozenset[str] = field(default=frozenset(), compare=False)  # the user's own choices

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not 1 <= self.k <= MAX_K:
            raise InputError(f"k must be from 1 to {MAX_K}, not {self.k!r}")
        for name, kind in ("disjoint", Disjoint), ("pay", Pay):
            if (choice := getattr(self, name)) not in get_args(kind):
                choices = " or ".join(map(repr, get_args(kind)))
                raise InputError(f"{name} must be {choices}, not {choice!r}")
        for name in "site_cost", "risk_groups", "delay", "existing", "protected":
            if (column := getattr(self, name)) is not None and not _is_name(column):
                raise InputError(f"{name} must be the name of a column, not {column!r}")
        limit: object = self.max_delay
        if limit is not None and not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
            raise InputError(f"the delay limit must be a number from 0, not {limit!r}")
        if not isinstance(self.trees, bool):
            raise InputError(f"trees must be True or False, not {self.trees!r}")
        _ = self.rules

    @classmethod
    def of(
        cls,
        root: object = None,
        *,
        roots: Iterable[object] | None = None,
        terminals: Terminals | None = None,
        **others: Any,
    ) -> Self:
        """Terms from what a caller or a stored design gives.

        Ids of any type become text, and empty text turns a term off.
        """
        if unknown := others.keys() - {field.name for field in fields(cls)}:
            raise InputError(f"there is no term {min(unknown)!r}")
        if root is not None and roots is not None:
            raise InputError("give root or roots, not both")
        if roots is None:
            roots = () if root is None else [root]
        if isinstance(columns := others.get("risk_groups"), list | tuple):
            others["risk_groups"] = with_commas(columns)
        others = {name: value for name, value in others.items() if not _is_empty(value)}
        others["given"] = frozenset(others.get("given", ()))
        if isinstance(others.get("k"), Integral):
            others["k"] = int(others["k"])
        if isinstance(others.get("max_delay"), Real):
            others["max_delay"] = float(others["max_delay"])
        if "avoid" in others:
            others["avoid"] = tuple(_names(others["avoid"] or ()))
        own_k = None if terminals is None or _is_empty(terminals) else _with_own_k(terminals)
        return cls(tuple(_names(roots)), terminals=own_k, **others)

    @classmethod
    def of_format_3(cls, stored: Mapping[str, Any]) -> Self:
        """Formats 2 and 3 hold only the terms that were given, and one column of groups."""
        column = stored.get("risk_groups")
        return cls.of(**{**stored, "given": stored, "risk_groups": column and [column]})

    def to_dict(self) -> dict[str, Any]:
        """Every term, fit for JSON. `of(**these)` is its inverse."""
        values = {name: value for name, value in vars(self).items() if name != "given"}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}

    @property
    def group_columns(self) -> list[str]:
        """The names in `risk_groups`, which are written as in a row of CSV.

        >>> Terms(risk_groups='srlg, "ducts, old"').group_columns
        ['srlg', 'ducts, old']
        """
        rows = csv.reader(io.StringIO(self.risk_groups or "", newline=""), skipinitialspace=True)
        return [name for row in rows for name in row if name]

    @property
    def rules(self) -> list[Rule]:
        """What `avoid` says."""
        return list(map(Rule.of, self.avoid))

    @property
    def properties(self) -> list[str]:
        """The columns that edits of a link's or a node's properties can change."""
        return [*filter(None, (self.existing, self.protected)), *(rule.key for rule in self.rules)]

    @property
    def columns(self) -> dict[str, str]:
        """The columns that these terms name, each with its flag."""
        flags = {
            "--site-cost": self.site_cost,
            "--delay": self.delay,
            "--existing": self.existing,
            "--protected": self.protected,
        }
        named = {column: flag for flag, column in flags.items() if column}
        named |= dict.fromkeys(self.group_columns, "--risk-groups")
        return {rule.key: "--avoid" for rule in self.rules} | named

    @property
    def beyond_the_paper(self) -> list[str]:
        """The flags in force that change what a design costs, or what it must survive."""
        in_force = {
            "--pay once": self.pay == "once",
            "--site-cost": self.site_cost is not None,
            "--risk-groups": self.risk_groups is not None,
            "--max-delay": self.max_delay is not None,
            "--protected": self.protected is not None,
            "--trees": self.trees,
        }
        return [flag for flag, given in in_force.items() if given]


def with_commas(columns: Iterable[object]) -> str:
    """Several columns as one value of `risk_groups`."""
    csv.writer(row := io.StringIO()).writerow(columns)
    return row.getvalue().removesuffix("\r\n")


def _is_empty(value: object) -> bool:
    return isinstance(value, str) and not value


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value)


def _names(values: Iterable[object]) -> dict[str, None]:
    return dict.fromkeys([values] if isinstance(values, str) else map(str, values))


def _with_own_k(terminals: Terminals) -> Mapping[str, int | None]:
    if not isinstance(terminals, Mapping):
        return _names(terminals)
    return {str(t): None if k is None else checked_want(k, str(t)) for t, k in terminals.items()}
