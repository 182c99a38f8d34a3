"""`export`: a design as a file."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Annotated, TextIO, get_args

from typer import Option

from kdst_stream.adapters.export.atomic import replacing, spare_inputs
from kdst_stream.adapters.export.designs import ExportFormat, check_exportable, write_design
from kdst_stream.adapters.export.packages import DESIGN, is_database, updating
from kdst_stream.cli.options.common import Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing.console import note
from kdst_stream.cli.printing.design import finish
from kdst_stream.model.errors import InputError

STDOUT = Path("-")
Output = Annotated[
    Path, Option("--output", "-o", metavar="PATH|-", help="Replaced whole, or not at all.")
]


@with_groups
def export(
    *,
    output: Output = STDOUT,
    to: Annotated[
        ExportFormat | None, Option(help="By default the output's suffix; on stdout, csv.")
    ] = None,
    with_phases: Annotated[
        bool, Option("--phases", help="Give each new link the step in which `phases` builds it.")
    ] = False,
    weight: Annotated[
        str | None,
        Option(metavar="NAME", help="For --phases, the column with what each terminal counts."),
    ] = None,
    subject: Subject,
    strict: Strict = False,
) -> None:
    """Write the design as CSV, JSON, GraphML, GeoJSON, KML or a GeoPackage."""
    if weight is not None and not with_phases:
        raise InputError("--weight is for --phases")
    kind = to or _format_of(output)
    subject.using(weight)
    with writing(output, subject, as_package=kind == "gpkg") as file:
        check_exportable(subject.problem.network, kind)
        if with_phases:
            from kdst_stream.analysis.phases.question import phases, weights_of

            weights_of(subject.problem, weight)  # refuses a bad column before the solve
        design = subject.design()
        steps = phases(subject.problem, design, weight=weight).by_link() if with_phases else None
        write_design(subject.problem, design, file, kind, steps)
    finish(design, strict, subject.problem)


def _format_of(output: Path) -> ExportFormat:
    kinds: tuple[ExportFormat, ...] = get_args(ExportFormat)
    for kind in kinds:
        if output.suffix.lower() == f".{kind}" or output == STDOUT:
            return kind
    suffixes = ", ".join(f".{kind}" for kind in kinds)
    raise InputError(f"{output} ends in none of {suffixes}; choose a format with --to")


@contextmanager
def writing(output: Path, subject: Subject, as_package: bool = False) -> Iterator[TextIO]:
    if output == STDOUT:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        yield sys.stdout
        sys.stdout.flush()
        return
    spare_inputs(output, _files_in(subject))
    if is_database(output) and not as_package:
        raise InputError(f"{output} is a database, and would be lost; choose another --output")
    with updating(output, DESIGN) if as_package else replacing(output) as file:
        yield file
    note(f"wrote {output}")


def _files_in(option: object) -> Iterator[Path]:
    """Every path and every @file among some options, so that a new option needs no mention here."""
    if isinstance(option, Path):
        yield option
    elif isinstance(option, str) and option.startswith("@"):
        yield Path(option[1:])
    elif isinstance(option, list | tuple):
        for each in option:
            yield from _files_in(each)
    elif is_dataclass(option):
        yield from _files_in([getattr(option, field.name) for field in fields(option)])
