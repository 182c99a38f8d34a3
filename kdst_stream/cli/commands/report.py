"""`report`: a design as one HTML file."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Option

from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.cli.commands.export import STDOUT, Output, writing
from kdst_stream.cli.options.common import Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.planning import FigureOptions, PhaseOptions
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing.console import working
from kdst_stream.cli.printing.design import finish, print_design
from kdst_stream.cli.printing.planning import warn_of_availability
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

_Question: TypeAlias = Callable[[Design], Any]
"""Its flags are checked already, so that a misspelt one does not cost a search."""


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
    with_phases: Annotated[
        bool, Option("--phases", help="Chart what the money buys, and show each phase on the map.")
    ] = False,
    with_downtime: Annotated[
        bool, Option("--downtime", help="Colour the terminals by their downtime a year.")
    ] = False,
    phasing: PhaseOptions,
    given: FigureOptions,
    subject: Subject,
    strict: Strict = False,
) -> None:
    """Draw the design in one HTML file that works offline.

    A flag of `phases` implies --phases, and one of `availability` implies --downtime.
    """
    from kdst_stream.adapters.web import Tiles, write_report
    from kdst_stream.graph.compiler.compiling import announcing

    server = Tiles.of(tiles, tiles_credit)
    with writing(output, subject) as file:
        problem = subject.using(phasing.weight, *given.figures().columns).judged
        asked: dict[str, _Question] = {}
        if with_phases or phasing != PhaseOptions():
            asked["phases"] = _phases(problem, phasing)
        if with_downtime or given != FigureOptions():
            asked["availability"] = _availability(problem, given)
        design = subject.design()
        with working("answering") as progress, announcing(progress):
            answers = {name: question(design) for name, question in asked.items()}
        write_report(problem, design, title or subject.name, file, tiles=server, **answers)
        if output != STDOUT:
            print_design(design, problem)
    finish(design, strict, problem)


def _phases(problem: Problem, asked: PhaseOptions) -> _Question:
    from kdst_stream.analysis.phases.question import check_budget, phases, weights_of

    check_budget(asked.budget)
    weights_of(problem, asked.weight)
    return lambda design: phases(problem, design, asked.budget, asked.weight)


def _availability(problem: Problem, given: FigureOptions) -> _Question:
    from kdst_stream.analysis.availability.question import availability

    (figures := given.figures()).rates(problem)

    def question(design: Design) -> Availability:
        answer = availability(problem, design, figures)
        estimates_groups = problem.groups is not None and given.group_availability is None
        warn_of_availability(answer, estimates_groups)
        return answer

    return question
