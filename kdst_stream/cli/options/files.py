"""How to read a network file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from kdst_stream.adapters.files import read_network
from kdst_stream.adapters.tables.settings import TRENCH, Decimal, FileSettings, Format
from kdst_stream.cli.printing.console import note
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Mirrors, Repeats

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
        Option(metavar="ROLE=NAME", help="Name a column, as in cost=Fee. May be repeated."),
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
        Option(
            help="Whether rows between the same nodes that are alike in all but their id are one "
            "link. By default those with one id, one port or no id are."
        ),
    ] = None
    group_separator: Annotated[
        str | None,
        Option(metavar="TEXT", help="What alone stands between risk groups."),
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
    ignore: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A column that means nothing here. May be repeated."),
    ] = None
    exact_names: Annotated[
        bool | None,
        Option("--exact-names", help="Names that look alike, as Hub and hub, are not the same."),
    ] = None
    partial: Annotated[
        bool | None, _file_option("--partial", help="Accept a part of a paged answer.")
    ] = None
    as_drawn: Annotated[
        bool | None, _file_option("--as-drawn", help="Accept a map whose lines may need joining.")
    ] = None

    def settings(self, saved: Mapping[str, Any] | None = None) -> FileSettings:
        """These flags, and where they say nothing, the choices that a saved design records."""
        saved = saved or {}
        given = dict(vars(self))
        given["format"] = given.pop("file_format")
        given["group_separator"] = _ESCAPES.get(self.group_separator, self.group_separator)
        columns = dict(map(role_and_name, given.pop("column") or ()))
        given["columns"] = {**saved.get("columns", {}), **columns}
        given = {name: value for name, value in given.items() if value is not None}
        return FileSettings(**{**saved, **given})

    def read(
        self, path: Path, note: Progress = note, saved: Mapping[str, Any] | None = None
    ) -> Network:
        return read_network(path, self.settings(saved), note)


def role_and_name(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=NAME, not {text!r}")
    return role, name
