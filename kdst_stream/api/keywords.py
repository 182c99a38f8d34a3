"""The options that the fronts offer, in groups, and what becomes of those that are given.

Most groups are the fields of one dataclass. The command line makes its flags from these lists, and
`takes` makes a function's keywords. An option whose default here is None can be left unsaid, which
is not the same as saying that it is off: the data, or a design that was made earlier, then decides.
"""

import inspect
import textwrap
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from kdst_stream.adapters.tables.columns import ROLES
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.unpacking import load
from kdst_stream.analysis.availability.figures import CUTS, REPAIR_HOURS, Figures
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import About, Option, bare, option, options_of
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.service.improvement_loop import Policy as Policy

Keywords: TypeAlias = Mapping[str, Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Frame(Protocol):
    """A pandas DataFrame, without the need for pandas."""

    @property
    def iloc(self) -> Any: ...


def _optional(options: Iterable[Option]) -> list[Option]:
    return [each._replace(default=None) for each in options]


TERMS = _optional(options_of(Terms))

_OF_READING = {
    "nodes": About(
        "A table of nodes, with terminals, k, labels, coordinates and columns for the terms.",
        "FILE",
        accepts=str | Path | Frame,
    ),
    "undirected": About(
        "Whether links can be used both ways. By default as the data says, else directed."
    ),
    "columns": About(
        "The column or property that plays a role, as in cost=Fee. An empty name says that none "
        f"does. A file's roles are {', '.join(ROLES)}.",
        "ROLE=NAME",
    ),
    "format": About("The file's format. By default known from its name and how it begins."),
    "encoding": About("The code page, such as cp1251. By default it is worked out.", "NAME"),
    "decimal": About("The decimal mark. By default known from the numbers."),
    "sheet": About("The sheet of links, or in JSON their network or list.", "NAME"),
    "mirrors": About(
        "Whether undirected A-B and B-A are one link. "
        "By default they are, if every undirected link has such a mirror at the same cost."
    ),
    "repeats": About(
        "Whether rows between the same nodes that are alike in all but their id are one link. "
        "By default those with one id, one port or no id are."
    ),
    "group_separator": About(
        "What alone stands between the risk groups in a cell. By default any of ; , | does.", "TEXT"
    ),
    "crs": About("A map's coordinate system, such as EPSG:3067.", "CRS"),
    "trench": About(
        "Lines of a map within so many metres share a trench. "
        "By default 10, or more on a map that is drawn coarsely.",
        "M",
    ),
    "ignore": About(
        "A column or property that means nothing here, whatever its name suggests.",
        "NAME",
        accepts=Iterable[str] | str,
    ),
    "exact_names": About("Names that look alike, as Hub and hub, are not the same."),
    "partial": About("Accept a part of a paged answer as the whole."),
    "as_drawn": About("Accept a map whose lines may need joining."),
}
READING = _optional(options_of(FileSettings, **_OF_READING))

SEARCH = options_of(
    Policy,
    method=About(
        "How to search. auto suits any size; exact is for small networks; paper and rounding are "
        "the published approximation, and take few of the terms."
    ),
    time_limit=About("Seconds to look for a cheaper design. 0 returns the first.", "SECONDS"),
    seed=About("With a time limit of 0, the same seed gives the same design.", "N"),
)

KEEPING = [
    Option(
        "keep",
        Path,
        None,
        About(
            "An earlier plan to start from. Its terms hold, but for those that are given, and the "
            "terminals are today's.",
            "PLAN",
            accepts=Design | str | Path,
        ),
    ),
    Option(
        "change_cost",
        float,
        None,
        About(
            "What a change to that plan must save, for each link that it adds or drops. "
            "By default a fifth of the plan's usual link.",
            "C",
        ),
    ),
]

FIGURES = options_of(
    Figures,
    availability=About(
        "The column with each link's availability, as 0.9995 or 99.95%. Nodes may have it too.",
        "NAME",
    ),
    length=About("Or else the column with each link's length.", "NAME"),
    length_unit=About("Such as m, mi or ft, for lengths that state none. By default km.", "UNIT"),
    cuts=About(f"With lengths: the cuts of 1,000 km a year. By default {CUTS:g}.", "N"),
    repair_hours=About(f"With lengths: how long a cut lasts. By default {REPAIR_HOURS:g}.", "H"),
    group_availability=About(
        "That of each group. By default it takes a share of its links' downtime.", "A"
    ),
)


def _setting(name: str, value: str, help: str) -> Option:
    return Option(name, Mapping[str, str] if "=" in value else str, None, About(help, value))


# Of `GraphMapping`, which is slow to import. It shares its other fields with READING.
SETTINGS = [
    _setting("node_label", "LABEL", "The nodes' label. By default Node. A|B selects either."),
    _setting("link_type", "TYPE", "The links' type. By default LINK. A|B selects either."),
    _setting(
        "link_label",
        "LABEL",
        "For links that are nodes. The link type then names the two types that lead to a link's "
        "source and target, as in 'A_END|Z_END'.",
    ),
    _setting("port_type", "TYPE", "For links between ports: what joins a port to its node."),
    _setting("properties", "ROLE=NAME", "Name a property, as in cost=km or node_id=code."),
    _setting("where", "KEY=VALUE", "Select nodes, as in region=north."),
    _setting("link_where", "KEY=VALUE", "Select links, as in layer=fibre."),
]


def takes(*groups: Sequence[Option]) -> Callable[[_Function], _Function]:
    """Show `help` and `inspect` the options that a function takes as `**keywords`.

    A type checker reads no code, so for it they are written out in `typed.py`.
    """

    def show(function: _Function) -> _Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        further = [x for group in groups for x in group if x.name not in signature.parameters]
        keywords = [
            inspect.Parameter(
                x.name, inspect.Parameter.KEYWORD_ONLY, default=x.default, annotation=x.accepts
            )
            for x in further
        ]
        helps = (
            textwrap.fill(f"{x.name}: {x.about.help}", 96, subsequent_indent="    ")
            for x in further
        )
        listed = textwrap.indent("\n".join(helps), "    ")
        function.__doc__ = f"{inspect.getdoc(function) or ''}\n\nKeyword Args:\n{listed}"
        function.__dict__["__signature__"] = signature.replace(parameters=own + keywords)
        return function

    return show


def sorted_into(keywords: Keywords, *groups: Sequence[Option]) -> list[dict[str, Any]]:
    """Of each group, the keywords that were given."""
    if unknown := keywords.keys() - {each.name for group in groups for each in group}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return [
        {x.name: keywords[x.name] for x in group if keywords.get(x.name) is not None}
        for group in groups
    ]


def policy_of(keywords: Keywords) -> Policy:
    if not isinstance(keywords.get("seed", 0), Integral):
        raise InputError(f"{bare('seed')} must be a whole number, not {keywords['seed']!r}")
    for name, value in keywords.items():
        if isinstance(value, Real) and not float(value) >= 0:
            raise InputError(f"{bare(name)} must be a number from 0, not {value!r}")
    return Policy(**keywords)


class Names(NamedTuple):
    """Names as they are typed, with commas between them.

    A name may hold a comma itself, so they can be told apart only when the network is known.
    """

    text: str  # or @ and the name of a file that has them
    note: Progress = silent

    def among(self, network: Network) -> list[str]:
        known = {*network.nodes, *(network.labels or ())}
        if self.text in known:
            return [self.text]
        lines = text_of(self.file, self.note).splitlines() if self.file else [self.text]
        parts = ([line] if line.strip() in known else line.split(",") for line in lines)
        return list(filter(None, map(str.strip, chain.from_iterable(parts))))

    @property
    def file(self) -> Path | None:
        return Path(self.text[1:]) if self.text.startswith("@") else None


def text_of(path: Path, note: Progress) -> str:
    return as_utf8(load(path), None, note).data.decode()


def toml_of(path: Path, note: Progress) -> dict[str, Any]:
    try:
        return tomllib.loads(text_of(path, note))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not TOML: {error}") from None


def asked_terms(root: object = None, **terms: Any) -> Asked:
    """The terms that were given, checked. Those that are None are left to the data.

    >>> asked_terms(7, k=None, existing="")
    {'existing': None, 'roots': ['7']}
    """
    typed = {name: value for name, value in terms.items() if isinstance(value, Names)}
    given = {name: x for name, x in terms.items() if x is not None and name not in typed}
    checked = Terms.of(root, **given).to_dict()
    names = [*given, "roots"] if root is not None else given
    return {name: checked[name] for name in names} | typed


def named_in(network: Network, asked: Asked) -> Asked:
    """With the `Names` among these terms told apart."""
    names = {term: x.among(network) for term, x in asked.items() if isinstance(x, Names)}
    if names.get("roots") == []:
        raise InputError(f"{option('root')} names no node")
    return {**asked, **names}
