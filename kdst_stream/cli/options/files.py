"""How to read a network file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

from typer import Option

from kdst_stream.adapters.files import FileSettings, read_network
from kdst_stream.adapters.files.settings import TRENCH, Decimal, Format
from kdst_stream.cli.printing.console import note
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.input.reading import Mirrors, Repeats
from kdst_stream.model.network import Network

_ESCAPES: Mapping[str | None, str] = {r"\n": "\n", r"\t": "\t"}  # which are hard to type

BatchSize = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Edits to a batch, at most. By default all that are waiting."),
]


def _file_option(*names: str, help: str, metavar: str | None = None) -> object:
    return Option(*names, help=help, metavar=metavar, rich_help_panel="Reading FILE")


@dataclass(frozen=True)
class FileOptions:
    nodes: Annotated[
        Path | None,
        _file_option(metavar="FILE", help="A table of nodes: terminals, k, labels, coordinates."),
    ] = None
    undirected: Annotated[
        bool | None,
        Option(
            "--undirected/--directed",
            help="Whether links can be used both ways. By default as the data says, else directed.",
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        _file_option(metavar="ROLE=NAME", help="Name a column, as in cost=Fee. May be repeated."),
    ] = None
    file_format: Annotated[
        Format | None, _file_option("--format", help="By default known from the file.")
    ] = None
    encoding: Annotated[
        str | None, _file_option(metavar="NAME", help="A code page, such as cp1251.")
    ] = None
    decimal: Annotated[Decimal | None, _file_option(help="The decimal mark.")] = None
    sheet: Annotated[
        str | None,
        _file_option(metavar="NAME", help="The sheet of links, or in JSON their network or list."),
    ] = None
    mirrors: Annotated[
        Mirrors | None,
        Option(
            help="Whether undirected A-B and B-A are one link. "
            "By default they are, if every undirected link has such a mirror at the same cost."
        ),
    ] = None
    repeats: Annotated[
        Repeats | None,
        _file_option(
            help="Whether links that are alike in all but their id are one. "
            "By default lines with the same route are, and rows are not."
        ),
    ] = None
    group_separator: Annotated[
        str | None,
        _file_option(metavar="TEXT", help="What stands between risk groups. By default ;"),
    ] = None
    crs: Annotated[
        str | None,
        _file_option("--crs", metavar="CRS", help="A map's coordinate system, such as EPSG:3067."),
    ] = None
    trench: Annotated[
        float | None,
        _file_option(
            metavar="M", help=f"Lines this many metres apart share a trench. By default {TRENCH:g}."
        ),
    ] = None

    def over(self, saved: Mapping[str, Any]) -> Self:
        """These flags, and where they say nothing, the choices that a saved design records."""
        return replace(
            self, **{name: v for name, v in saved.items() if getattr(self, name) is None}
        )

    def read(self, path: Path, note: Progress = note) -> Network:
        separator = self.group_separator
        settings = FileSettings(
            nodes=self.nodes,
            undirected=self.undirected,
            columns=dict(map(role_and_name, self.column or ())),
            format=self.file_format,
            encoding=self.encoding,
            decimal=self.decimal,
            sheet=self.sheet,
            mirrors=self.mirrors,
            repeats=self.repeats,
            group_separator=_ESCAPES.get(separator, separator),
            crs=self.crs,
            trench=TRENCH if self.trench is None else self.trench,
        )
        return read_network(path, settings, note)


def role_and_name(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=NAME, not {text!r}")
    return role, name
