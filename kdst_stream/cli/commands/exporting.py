"""From a design to a file."""

from pathlib import Path
from typing import Annotated, get_args

from typer import Option

from kdst_stream.api.asking import Questions
from kdst_stream.api.publishing import STDOUT, ExportFormat
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.shared import (
    FigureFlags,
    Strict,
    Tiles,
    TilesCredit,
)
from kdst_stream.cli.options.subject import SubjectFlags
from kdst_stream.cli.printing.design import finish, print_design
from kdst_stream.cli.printing.planning import warn_of_availability

Output = Annotated[
    Path,
    Option(
        "--output",
        "-o",
        metavar="PATH|-",
        help="The file to write, or - for standard output. It is replaced whole, or not at all.",
    ),
]


@with_groups
def export(
    *,
    output: Output = STDOUT,
    to: Annotated[
        ExportFormat | None,
        Option(
            metavar="|".join(get_args(ExportFormat)),
            help="The format. By default the output's suffix; on standard output, csv.",
        ),
    ] = None,
    with_phases: Annotated[
        bool, Option("--phases", help="Give each new link the step in which `phases` builds it.")
    ] = False,
    which: SubjectFlags,
    strict: Strict = False,
) -> None:
    """Write the design as CSV, JSON, GraphML, a map, or a bill of materials for Excel."""
    weight = which.phasing.get("weight")
    # A file tells the terms that its design was made with, so no others may judge it.
    subject = which.subject(weight, judging=["weight"])
    Questions(subject).export(which.destination(output), to=to, phases=with_phases, weight=weight)
    finish(subject.design, strict)


@with_groups
def report(
    *,
    output: Output = Path("report.html"),
    title: Annotated[
        str | None,
        Option(metavar="TEXT", help="The heading. By default the file's or the design's name."),
    ] = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
    with_phases: Annotated[
        bool, Option("--phases", help="Chart what the money buys, and show each phase on the map.")
    ] = False,
    with_downtime: Annotated[
        bool, Option("--downtime", help="Colour the terminals by their downtime a year.")
    ] = False,
    figures: FigureFlags,
    which: SubjectFlags,
    strict: Strict = False,
) -> None:
    """Draw the design in one HTML file that works offline.

    --budget and --weight imply --phases, and a flag of `availability` implies --downtime.
    """
    subject = which.phased(*figures.columns)
    downtime = Questions(subject).report(
        which.destination(output),
        title=title or (which.file.name if which.file else which.neo4j.design),
        tiles=tiles,
        tiles_credit=tiles_credit,
        phases=with_phases,
        downtime=with_downtime,
        **which.phasing,
        **figures,
    )
    if downtime is not None:
        warn_of_availability(downtime, subject.judged, figures.get("group_availability"))
    if output != STDOUT:
        print_design(subject.design, subject.judged)
    finish(subject.design, strict)
