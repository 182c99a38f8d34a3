"""`audit` and `compare`: where the network stands, and plans side by side."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.api import publishing
from kdst_stream.api.asking import Questions
from kdst_stream.api.planning import compared
from kdst_stream.api.subjects import Saved, Stored, Subject
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags
from kdst_stream.cli.options.shared import AsJson, FigureFlags, ReadingFlags
from kdst_stream.cli.options.subject import SubjectFlags
from kdst_stream.cli.printing.console import CONSOLE, print_json
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.planning import print_audit, print_comparison


@with_groups
def audit(
    *,
    which: SubjectFlags,
    figures: FigureFlags,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Also write it as a table (.csv, .xlsx, .json) or a map (.geojson, .gpkg, .kml).",
        ),
    ] = None,
    as_json: AsJson = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 3 if any terminal is unprotected today.")
    ] = False,
) -> None:
    """Show who is unprotected today, by which stretch, and for how many minutes a year.

    It counts the built links, or all if none is marked so, and solves nothing.
    With --from-design, or a design in Neo4j, it also shows the same once that is built.
    """
    subject = which.subject(*figures.columns)
    if isinstance(subject, Stored):
        subject = subject.or_unsolved()
    answer = Questions(subject).audit(output and which.destination(output), **figures)
    if as_json:
        print_json(answer.to_dict())
    elif output != publishing.STDOUT:
        print_audit(answer, subject.judged.network)
    if strict and any(x.exposed or x.paths < x.wanted for x in answer.terminals):
        raise Exit(STRICT_EXIT)


@with_groups
def compare(
    *,
    plans: Annotated[
        list[Path],
        Argument(
            metavar="PLAN",
            help="Two or more: files from `export` or `solve --json`, or designs in Neo4j.",
        ),
    ],
    network: Annotated[
        Path | None,
        Option(metavar="FILE", help="Their network, to judge them on and to give their downtime."),
    ] = None,
    figures: FigureFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """Set plans side by side: cost, new km, who is protected, downtime, and what they share."""
    columns = list(filter(None, figures.columns))

    def meant(plan: Path) -> Subject | Path:
        if network is not None:
            keywords = reading.keywords
            return Saved(
                given=plan, source=network, reading=keywords, columns=columns, voice=CONSOLE
            )
        if plan.exists() or plan.suffix.lower() == ".json":
            return plan
        database = replace(neo4j.database(), design=str(plan))
        return Stored(database=database, columns=columns, voice=CONSOLE)

    subjects = [(str(plan), meant(plan)) for plan in plans]
    answer, first = compared(subjects, figures), subjects[0][1]
    if as_json:
        print_json(answer.to_dict())
    else:
        print_comparison(answer, first.judged.network if isinstance(first, Subject) else None)
