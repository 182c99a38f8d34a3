"""The option groups that commands share; see `groups.with_groups`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kdst_stream.adapters.files import FileSettings, read_network
from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.settings import Decimal, Format
from kdst_stream.adapters.files.source import load
from kdst_stream.cli.output import note, warn
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import MAX_K, Disjoint, Method

NetworkFile = Annotated[
    Path | None, Argument(metavar="[FILE]", help="A network file. Without one, Neo4j is used.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Strict = Annotated[bool, Option("--strict", help="Exit with 3 if any terminal is degraded.")]
TerminalSpec = Annotated[
    str | None,
    Option(
        metavar="SPEC",
        help="Ids or globs with commas between them, or @file with one a line. "
        "By default those that the data marks, else the nodes that forward nothing.",
    ),
]


@dataclass(frozen=True)
class ProblemOptions:
    root: Annotated[
        str | None, Option(metavar="ID", help="Where all paths start: an id or a unique label.")
    ] = None
    k: Annotated[int, Option("-k", min=1, max=MAX_K, help="Disjoint paths a terminal.")] = 2
    terminals: TerminalSpec = None
    disjoint: Annotated[Disjoint, Option(help="What a terminal's paths may not share.")] = "link"

    def problem(self, network: Network) -> Problem:
        terminals = terminal_names(self.terminals, network)
        problem = Problem.of(network, self.root, self.k, terminals, self.disjoint)
        if not problem.wants.any():
            warn("there are no terminals; name them with --terminals, or all nodes with '*'")
        return problem


def terminal_names(spec: str | None, network: Network) -> list[str] | None:
    """The ids, labels and globs of a SPEC. A name that holds a comma is itself."""
    if spec is None:
        return None
    if spec in network.node_index or spec in (network.labels or ()):
        return [spec]
    if spec.startswith("@"):
        lines = as_utf8(load(Path(spec[1:])), None, note).data.decode().splitlines()
    else:
        lines = [spec]
    known = {*network.nodes, *(network.labels or ())}
    parts = (
        part for line in lines for part in ([line] if line.strip() in known else line.split(","))
    )
    return [name for part in parts if (name := part.strip())]


@dataclass(frozen=True)
class SearchOptions:
    method: Annotated[Method, Option(help="How to search.", rich_help_panel="Search")] = "auto"
    time_limit: Annotated[
        float,
        Option(
            min=0,
            metavar="SECONDS",
            help="Time to look for a cheaper design. 0 returns the first.",
            rich_help_panel="Search",
        ),
    ] = 10.0
    seed: Annotated[int, Option(min=0, help="Repeats a run.", rich_help_panel="Search")] = 0

    def __post_init__(self) -> None:
        if not self.time_limit >= 0:
            raise InputError(f"--time-limit must be a number of seconds, not {self.time_limit}")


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
        str | None, _file_option(metavar="NAME", help="The workbook's sheet of links.")
    ] = None

    def read(self, path: Path) -> Network:
        settings = FileSettings(
            nodes=self.nodes,
            undirected=self.undirected,
            columns=dict(map(_role_and_name, self.column or ())),
            format=self.file_format,
            encoding=self.encoding,
            decimal=self.decimal,
            sheet=self.sheet,
        )
        return read_network(path, settings, note)


def _role_and_name(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=NAME, not {text!r}")
    return role, name
