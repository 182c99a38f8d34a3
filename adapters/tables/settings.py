"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from kdst_stream.adapters.tables.columns import ROLES
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Mirrors, Repeats

Format: TypeAlias = Literal[
    "csv", "xlsx", "graphml", "gml", "json", "stp", "geojson", "edgelist", "matrix"
]
Decimal: TypeAlias = Literal["point", "comma"]

MAX_TRENCH = 10_000


@dataclass(frozen=True)
class FileSettings:
    """Each setting settles one ambiguity. None leaves it to the file."""

    nodes: Path | None = None  # a node table
    undirected: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # by role; "" for no column
    format: Format | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    sheet: str | None = None
    mirrors: Mirrors | None = None
    repeats: Repeats | None = None
    group_separator: str | None = None
    crs: str | None = None  # of a map that states none, or the wrong one
    trench: float | None = None  # metres within which lines lie in one trench
    ignore: Sequence[str] = ()  # columns that mean nothing, whatever their names suggest
    exact_names: bool = False  # names that look alike, or like no name, are nodes of their own
    partial: bool = False  # a part of a paged answer is the whole network
    as_drawn: bool = False  # a map's lines join only where they end at one point
    literal: bool = False  # by the defaults of formats 1 to 3, for the designs made under them
    wary: bool = False  # for a watcher: where there is a safe reading, take it

    @property
    def choices(self) -> dict[str, Any]:
        """What a saved design records, so that its network is read the same way again."""
        usual = vars(FileSettings())
        of_one_file = "nodes", "format", "encoding", "wary"
        chosen = {name: value for name, value in vars(self).items() if value != usual[name]}
        return {name: value for name, value in chosen.items() if name not in of_one_file}

    def __post_init__(self) -> None:
        for role in self.columns.keys() - ROLES:
            raise InputError(f"no column has the role {role!r}; the roles are {', '.join(ROLES)}")
        if self.format not in (None, *get_args(Format)):
            formats = ", ".join(get_args(Format))
            raise InputError(f"there is no format {self.format!r}; the formats are {formats}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', not {self.decimal!r}")
        for name, choice in ("mirrors", self.mirrors), ("repeats", self.repeats):
            if choice not in (None, "merge", "keep"):
                raise InputError(f"{name} must be 'merge' or 'keep', not {choice!r}")
        for name, text in ("the group separator", self.group_separator), ("the CRS", self.crs):
            if text is not None and not (isinstance(text, str) and text):
                raise InputError(f"{name} must be some text, not {text!r}")
        metres: object = self.trench
        is_width = isinstance(metres, Real) and 0.01 <= float(metres) <= MAX_TRENCH
        if metres is not None and not is_width:
            wanted = f"a number of metres from 0.01 to {MAX_TRENCH:,}"
            raise InputError(f"{option('trench')} must be {wanted}, not {metres!r}")
