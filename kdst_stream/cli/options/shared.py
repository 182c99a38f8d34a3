"""The arguments and flags that most commands have: the terms, the search, and how to read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kdst_stream.api.keywords import FIGURES, KEEPING, READING, SEARCH, TERMS, Keywords, asked_terms
from kdst_stream.cli.options.groups import Flags
from kdst_stream.model.terms import Asked

NetworkFile = Annotated[
    Path | None, Argument(metavar="FILE", help="A network file. Without one, Neo4j is used.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Strict = Annotated[
    bool,
    Option(
        "--strict", help="Exit with 3 if any terminal is degraded, exposed, late or in conflict."
    ),
]
BatchSize = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Edits to a batch, at most. By default all that are waiting."),
]
Tiles = Annotated[
    str | None,
    Option(metavar="URL", help="Draw the map on these tiles, as https://host/{z}/{x}/{y}.png."),
]
TilesCredit = Annotated[
    str | None, Option(metavar="TEXT", help="The credit that the tiles' owner asks for.")
]

# Neo4j has settings that say the same as these.
_OF_ANY_DATA = {
    "undirected", "columns", "mirrors", "repeats", "group_separator", "ignore", "exact_names",
}  # fmt: skip


class TermFlags(Flags, options=TERMS, panel="Terms", lasting=True):
    @property
    def asked(self) -> Asked:
        return asked_terms(**self)


class SearchFlags(Flags, options=SEARCH, panel="Search"):
    """For `policy_of`."""


class KeepFlags(Flags, options=KEEPING, panel="An earlier plan"):
    """For `Keep.of`."""


class FigureFlags(Flags, options=FIGURES, panel="Downtime"):
    """For `Questions.availability`."""

    @property
    def columns(self) -> list[str | None]:
        return [self.get("availability"), self.get("length")]


class DataFlags(
    Flags, options=[x for x in READING if x.name in _OF_ANY_DATA], panel="Reading the data"
):
    """For a file and for Neo4j alike."""


class FileFlags(
    Flags, options=[x for x in READING if x.name not in _OF_ANY_DATA], panel="Reading FILE"
):
    """For a file alone."""


@dataclass(frozen=True)
class ReadingFlags:
    data: DataFlags
    file: FileFlags

    @property
    def keywords(self) -> Keywords:
        return self.data | self.file
