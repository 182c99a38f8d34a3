"""`report`: a design as one HTML file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.cli.commands.export import STDOUT, Output, writing
from kdst_stream.cli.options.common import Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing.design import finish, print_design


@with_groups
def report(
    *,
    output: Output = Path("report.html"),
    title: Annotated[
        str | None, Option(metavar="TEXT", help="By default the file's or the design's name.")
    ] = None,
    tiles: Annotated[
        str | None,
        Option(metavar="URL", help="Draw on this server's tiles, as https://host/{z}/{x}/{y}.png."),
    ] = None,
    tiles_credit: Annotated[
        str | None, Option(metavar="TEXT", help="The credit that the tiles' owner asks for.")
    ] = None,
    subject: Subject,
    strict: Strict = False,
) -> None:
    """Draw the design in one HTML file that works offline."""
    from kdst_stream.adapters.report import Tiles, write_report

    server = Tiles.of(tiles, tiles_credit)
    with writing(output, subject) as file:
        problem, design = subject.judged, subject.design()
        write_report(problem, design, title or subject.name, file, tiles=server)
        if output != STDOUT:
            print_design(design, problem)
    finish(design, strict, problem)
