"""From a network to a design, and from that to a file; and `compile`, for the solver itself."""

import sys
from pathlib import Path
from typing import Annotated, get_args

from typer import Exit, Option

from kdst_stream.api import publishing, stored
from kdst_stream.api.asking import Questions
from kdst_stream.api.checking import check_database, check_file
from kdst_stream.api.compiling import compile_all
from kdst_stream.api.keywords import policy_of
from kdst_stream.api.publishing import STDOUT, ExportFormat
from kdst_stream.api.subjects import Keep, Unsolved
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, Force, Fresh
from kdst_stream.cli.options.shared import (
    AsJson,
    FigureFlags,
    KeepFlags,
    NetworkFile,
    ReadingFlags,
    SearchFlags,
    Strict,
    TermFlags,
    Tiles,
    TilesCredit,
)
from kdst_stream.cli.options.subject import SubjectFlags
from kdst_stream.cli.printing.console import CONSOLE, counted, print_json, say
from kdst_stream.cli.printing.design import STRICT_EXIT, finish, print_design
from kdst_stream.cli.printing.logs import logging_as_notes
from kdst_stream.cli.printing.planning import warn_of_availability
from kdst_stream.model.errors import InputError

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
def check(
    *,
    file: NetworkFile = None,
    terms: TermFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 3 if anything looks wrong.")
    ] = False,
) -> None:
    """Say how a network is read and what looks wrong with it, without solving."""
    if file is None:
        inspection = check_database(neo4j.database(), terms.asked)
    else:
        inspection = check_file(file, reading.keywords, terms.asked)
    found = inspection.findings
    if as_json:
        print_json(inspection.to_dict())
    else:
        for name, line in *inspection.in_words().items(), *(("note", x) for x in inspection.notes):
            say(f"{name:<10} {line}")
        say()
        say(f"{counted(len(found), 'finding')}:" if found else "nothing looks wrong", "bold")
        for finding in found:
            say(f"{finding.topic:<10} {finding.text}")
    if strict and found:
        raise Exit(STRICT_EXIT)


@with_groups
def solve(
    *,
    file: NetworkFile = None,
    terms: TermFlags,
    search: SearchFlags,
    keeping: KeepFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    force: Force = False,
    fresh: Fresh = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the cheapest links that give every terminal k disjoint paths.

    Without FILE it stores the design in Neo4j. That keeps its terms, but for those that are given.
    """
    asked, policy, keep = terms.asked, policy_of(search), Keep.of(keeping)
    if file is None:
        with logging_as_notes():
            problem, design, seconds = stored.solve(
                neo4j.database(), asked, policy, force, fresh, keep
            )
    elif force:
        raise InputError("--force takes a design in Neo4j from its watcher, and needs no FILE")
    else:
        subject = Unsolved(
            source=file,
            reading=reading.keywords,
            asked=asked,
            policy=policy,
            keep=keep,
            voice=CONSOLE,
        )
        problem, design, seconds = subject.own, subject.design, subject.seconds
    if as_json:
        publishing.write_json(problem, design, sys.stdout, seconds=seconds)
    else:
        print_design(design, problem)
    finish(design, strict)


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


def compile_() -> None:
    """Compile the whole solver now, so that no later command has to wait for that."""
    with CONSOLE.computing("compiling"):
        compile_all()
