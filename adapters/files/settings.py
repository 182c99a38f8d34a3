"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from kdst_stream.adapters.files.tables.columns import ROLES
from kdst_stream.model.errors import InputError
from kdst_stream.model.input.reading import Mirrors

Format: TypeAlias = Literal[
    "csv", "xlsx", "graphml", "gml", "json", "stp", "geojson", "edgelist", "matrix"
]
Decimal: TypeAlias = Literal["point", "comma"]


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

    def __post_init__(self) -> None:
        for role in self.columns.keys() - ROLES:
            raise InputError(f"no column has the role {role!r}; the roles are {', '.join(ROLES)}")
        if self.format not in (None, *get_args(Format)):
            formats = ", ".join(get_args(Format))
            raise InputError(f"there is no format {self.format!r}; the formats are {formats}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', not {self.decimal!r}")
