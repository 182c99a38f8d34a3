"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

Format: TypeAlias = Literal["csv", "xlsx", "graphml", "gml", "json", "stp"]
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
