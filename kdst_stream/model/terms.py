"""All that is asked of a design, as one value that travels whole and is stored whole.

`Terms` is the one list of terms. From a field with its `About` follow the flag, the Python keyword,
the check of its value, the stored form and the line in `status`. A new term must be off by default,
since that is what the designs get that were stored without it.
"""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args, get_origin

from kdst_stream.model.columns import Rule
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import checked_want
from kdst_stream.model.options import About, bare, options_of
from kdst_stream.model.types import MAX_K, Disjoint, Pay

Terminals: TypeAlias = Mapping[Any, int | None] | Iterable[object] | str
"""Ids, unique labels or globs; a mapping gives each its own k."""

Asked: TypeAlias = Mapping[str, Any]
"""The terms that a user gave, as keywords of `Terms.of`. The others are left to the data."""

YesOrNo: TypeAlias = Literal["existing", "protected"]
"""The terms that name a column with yes or no for each link."""
YES_OR_NO: tuple[YesOrNo, ...] = get_args(YesOrNo)

_NUMBERS = {int: Integral, float: Real}


@dataclass(frozen=True)
class Terms:
    """Terms speak in names, so they hold for any network. `Problem.of` looks the names up.

    They are complete: a term that is None is off, whatever the data has. `ingest.posing` makes
    them from what was `Asked` and what the data implies, and the help tells of that.

    >>> terms = Terms.of(root=7, terminals="t*", risk_groups=["ducts", "srlg"])
    >>> terms.roots, terms.terminals, terms.risk_groups
    (('7',), {'t*': None}, 'ducts,srlg')
    """

    roots: Annotated[
        tuple[str, ...],
        About(
            "Where paths start: one node, or several, given as the terminals are. "
            "By default those that the data declares.",
            "SPEC",
            accepts=Iterable[object],
        ),
    ] = ()
    k: Annotated[
        int,
        About("Disjoint paths for each terminal that has no number of its own. By default 2.", "N"),
    ] = 2
    terminals: Annotated[
        Mapping[str, int | None] | None,  # each with its own k, or None
        About(
            "The nodes to serve, by ids, labels or globs. "
            "By default those that the data marks, else the nodes that forward nothing.",
            "SPEC",
            accepts=Terminals,
        ),
    ] = None
    disjoint: Annotated[
        Disjoint, About("What a terminal's paths may not share. By default link; with trees, node.")
    ] = "link"
    pay: Annotated[
        Pay,
        About(
            "Whether an undirected link's cost buys both ways. "
            "By default once, but the methods paper and rounding pay each way."
        ),
    ] = "each-way"
    site_cost: Annotated[
        str | None, About("The column with what a node costs if a bought link leaves it.", "NAME")
    ] = None
    risk_groups: Annotated[
        str | None,  # see `group_columns`
        About(
            "The columns with the groups in which links and nodes fail together. By default all "
            "like srlg or ducts, and a map's trenches. Empty text takes none.",
            "NAMES",
            accepts=str | Sequence[str],
        ),
    ] = None
    delay: Annotated[
        str | None,
        About(
            "The column with each link's delay. Under a limit, by default one like delay or "
            "latency. With none, or with empty text, each link counts 1.",
            "NAME",
        ),
    ] = None
    max_delay: Annotated[
        float | None,
        About(
            "The longest delay from a root, even after one failure. Empty text lifts the limit.",
            "D",
            accepts=float | str,
        ),
    ] = None
    existing: Annotated[
        str | None,
        About(
            "The column with yes for links that are built already, and cost nothing. "
            "By default one like existing or built. Empty text takes none.",
            "NAME",
        ),
    ] = None
    protected: Annotated[
        str | None,
        About(
            "The column with yes for links that never count as failing. "
            "By default one like protected. Empty text takes none.",
            "NAME",
        ),
    ] = None
    stubs: Annotated[
        str | None,
        About(
            "The column with yes for nodes that pass nothing on, unless they are roots. "
            "By default one called stub. Empty text takes none.",
            "NAME",
        ),
    ] = None
    avoid: Annotated[
        tuple[str, ...],
        About(
            "Use no link, and forward through no node, that matches a rule such as owner=acme or "
            "owner!=us.",
            "KEY=VALUE",
            accepts=Iterable[str] | str,
        ),
    ] = ()
    trees: Annotated[
        bool, About("Whether to buy for a fixed red and blue tree. It needs k = 2.")
    ] = False
    confirm: Annotated[
        bool,
        About("Whether a watcher's change of the trees waits for the `ack` of the one before."),
    ] = False
    budget: Annotated[
        float | None,
        About(
            "The most that the design may cost. It then has the most paths that this buys. "
            "Empty text lifts the limit.",
            "B",
            accepts=float | str,
        ),
    ] = None
    weight: Annotated[
        str | None,
        About(
            "The column with what each of a terminal's paths counts, for a budget and for phases. "
            "By default 1.",
            "NAME",
        ),
    ] = None
    # Only a feeds file gives these, so they have no flags.
    rate: float | None = None  # a design that has one is a feed
    priority: int = 0
    capacity: str | float | None = None  # a column, or the same for all links
    labels: Mapping[str, str] | None = None  # by colour, for the routers
    ports: tuple[str, ...] = ()  # the columns that name the links' ports; only the data gives these
    given: frozenset[str] = field(default=frozenset(), compare=False)  # the user's own choices

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not 1 <= self.k <= MAX_K:
            raise InputError(f"k must be from 1 to {MAX_K}, not {self.k!r}")
        for name, kind, default, _ in options_of(Terms):
            value = getattr(self, name)
            if value is not default and (wanted := _unless_fit(value, kind)):
                raise InputError(f"{bare(name)} must be {wanted}, not {value!r}")
        if self.rate is not None and (_unless_fit(self.rate, float) or not self.rate):
            raise InputError(f"rate must be a number above 0, not {self.rate!r}")
        _ = self.rules  # refuses one that cannot be read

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
        for name, kind, _, _ in options_of(Terms):  # JSON takes none of NumPy's numbers
            if kind in _NUMBERS and isinstance(others.get(name), _NUMBERS[kind]):
                others[name] = kind(others[name])
        if "avoid" in others:
            others["avoid"] = tuple(filter(None, _names(others["avoid"] or ())))
        others["ports"] = tuple(others.get("ports", ()))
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
        """What `avoid` says, and then `stubs`."""
        of_stubs = [Rule(self.stubs, "yes", True, of_relays=True)] if self.stubs else []
        return [*map(Rule.of, self.avoid), *of_stubs]

    @property
    def yes_or_no_columns(self) -> list[str]:
        return [name for term in YES_OR_NO if (name := getattr(self, term))]

    @property
    def properties(self) -> list[str]:
        """The columns that edits of a link's or a node's properties can change."""
        named = *self.yes_or_no_columns, self.capacity_column, *self.ports
        named += tuple(rule.key for rule in self.rules)
        return list(filter(None, named))

    @property
    def capacity_column(self) -> str | None:
        return self.capacity if isinstance(self.capacity, str) else None

    @property
    def columns(self) -> dict[str, str]:
        """The columns that these terms name, each with its term. Any other goes before `avoid`."""
        named = {rule.key: "avoid" for rule in self.rules}
        for term in options_of(Terms):
            if term.about.value == "NAME" and (column := getattr(self, term.name)):
                named[column] = term.name
        if self.capacity_column:
            named[self.capacity_column] = "capacity"
        return named | dict.fromkeys(self.group_columns, "risk_groups")

    @property
    def in_force(self) -> dict[str, Any]:
        """The terms that are not off, as `to_dict` has them."""
        off = Terms().to_dict()
        return {name: value for name, value in self.to_dict().items() if value != off[name]}


def with_commas(columns: Iterable[object]) -> str:
    """Several columns as one value of `risk_groups`."""
    csv.writer(row := io.StringIO()).writerow(columns)
    return row.getvalue().removesuffix("\r\n")


def _is_empty(value: object) -> bool:
    return isinstance(value, str) and not value


def _unless_fit(value: object, kind: Any) -> str | None:
    """What a term of this type must be, if the value is not that."""
    if kind is bool:
        return None if isinstance(value, bool) else "True or False"
    if kind is str:
        return None if isinstance(value, str) and value else "the name of a column"
    if kind is float:
        is_amount = isinstance(value, Real) and 0 <= float(value) < math.inf
        return None if is_amount else "a number from 0"
    if get_origin(kind) is Literal:
        return None if value in get_args(kind) else " or ".join(map(repr, get_args(kind)))
    return None


def _names(values: Iterable[object]) -> dict[str, None]:
    return dict.fromkeys([values] if isinstance(values, str) else map(str, values))


def _with_own_k(terminals: Terminals) -> Mapping[str, int | None]:
    if not isinstance(terminals, Mapping):
        return _names(terminals)
    return {str(t): None if k is None else checked_want(k, str(t)) for t, k in terminals.items()}
