"""The commands that ask about a design, with answers from `kdst_stream.analysis`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.adapters.edits import read_edits
from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.planning import FigureOptions, PhaseOptions
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing import answers
from kdst_stream.cli.printing.console import counted, note, print_json, say, working
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.outcome import print_outcome
from kdst_stream.cli.printing.planning import print_availability, print_phases, warn_of_availability
from kdst_stream.cli.printing.trees import print_trees, warn_of_trees, write_trees
from kdst_stream.model.errors import InputError

Terminal = Annotated[str, Argument(metavar="TERMINAL", help="An id or a unique label.")]
Top = Annotated[int, Option(min=0, metavar="N", help="How many to list; 0 for all.")]
Repeated = Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")]


@with_groups
def paths(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show a terminal's disjoint paths in the design."""
    from kdst_stream.analysis.paths import paths_of
    from kdst_stream.evaluate.flow_graph import find_terminal

    terminal, subject = _in_either_order(terminal, subject)
    find_terminal(problem := subject.judged, terminal)
    design = subject.design()
    with _answering():
        answer = paths_of(problem, design.links, terminal, design.trees)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_paths(answer, problem)


@with_groups
def explain(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show why a terminal is degraded, exposed or late."""
    from kdst_stream.analysis.explain import explain
    from kdst_stream.evaluate.flow_graph import find_terminal

    terminal, subject = _in_either_order(terminal, subject)
    find_terminal(problem := subject.judged, terminal)
    design = subject.design() if subject.exists else None
    with _answering():
        answer = explain(problem, terminal, *((design.links, design.trees) if design else ()))
    short = {entry.terminal: entry.paths for entry in design.degraded} if design else {}
    in_design = short.get(answer.terminal, answer.paths)
    has_lost = in_design < answer.paths
    if as_json:
        print_json(answer.to_dict() | ({"paths_in_design": in_design} if has_lost else {}))
        return
    if has_lost:
        say(f"As it stands, the design gives it only {counted(in_design, 'path')}.", "bold")
        say("`solve` or `watch` will make a whole one. In the network:")
    answers.print_bottleneck(answer, problem)


@with_groups
def risks(
    *,
    subject: Subject,
    top: Top = 10,
    as_json: AsJson = False,
) -> None:
    """Rank the links, relays and groups whose loss takes a path from the most terminals."""
    from kdst_stream.analysis.risks import risks

    problem, design = subject.judged, subject.design()
    with _answering():
        answer = risks(problem, design.links, top or None, design.trees)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_risks(answer, problem.network, problem.terms)


@with_groups
def what_if(
    *,
    fail_link: Repeated = None,
    fail_node: Repeated = None,
    fail_group: Repeated = None,
    drain_link: Repeated = None,
    drain_node: Repeated = None,
    drain_group: Repeated = None,
    edits: Annotated[
        Path | None, Option(metavar="PATH|-", help="Edits as JSON Lines, applied first.")
    ] = None,
    subject: Subject,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Try failures, drains or edits: see who loses paths, and the repair. Writes nothing."""
    from kdst_stream.analysis.what_if import Parts, as_edits, what_if

    failing = Parts(fail_link or (), fail_node or (), fail_group or ())
    draining = Parts(drain_link or (), drain_node or (), drain_group or ())
    if not any([*failing, *draining, edits]):
        raise InputError(
            "say what happens, with --fail-link, --fail-node, --fail-group, "
            "--drain-link, --drain-node, --drain-group or --edits"
        )
    judged, own, search = subject.judged, subject.own, subject.search
    batch = read_edits(edits, note, trim=subject.file is not None) if edits else []
    batch, design = as_edits(judged, batch, failing, draining), subject.design()
    with _answering():
        answer = what_if(own, design.links, batch, search.method, search.seed, judged, design.trees)
    if as_json:
        print_json(answer.to_dict())
    else:
        print_outcome(answer, own.network, own.terms)
    repair = answer.repair
    if strict and any(
        [repair.degraded_count, repair.exposed_count, repair.late_count, repair.conflict_count]
    ):
        raise Exit(STRICT_EXIT)


@with_groups
def trees(
    *,
    subject: Subject,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV, with a row for each node.")] = False,
    as_json: AsJson = False,
) -> None:
    """Split the design into a red and a blue tree: each node's two upstream links."""
    from kdst_stream.analysis.trees import trees

    if as_csv and as_json:
        raise InputError("give --csv or --json, not both")
    problem, design = subject.judged, subject.design()
    with _answering():
        answer = trees(problem, design.links, design.trees)
    if as_json:
        print_json(answer.to_dict())
    elif as_csv:
        write_trees(answer)
    else:
        print_trees(answer, problem.network)
    warn_of_trees(answer)


@with_groups
def phases(*, subject: Subject, asked: PhaseOptions, as_json: AsJson = False) -> None:
    """Order what the design must buy, so that the money gives the most paths soonest."""
    from kdst_stream.analysis.phases.question import check_budget, phases, weights_of

    check_budget(asked.budget)
    weights_of(problem := subject.using(asked.weight).judged, asked.weight)
    design = subject.design()
    with _answering():
        answer = phases(problem, design, asked.budget, asked.weight)
    if as_json:
        print_json(answer.to_dict())
    else:
        print_phases(answer, problem, is_weighted=asked.weight is not None)


@with_groups
def availability(
    *,
    subject: Subject,
    given: FigureOptions,
    top: Top = 10,
    only: Annotated[
        list[str] | None,
        Option(metavar="TERMINAL", help="Ask about this terminal alone. May be repeated."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show each terminal's downtime a year, and the links that add most to it."""
    from kdst_stream.analysis.availability.question import availability
    from kdst_stream.evaluate.flow_graph import find_terminal

    figures = given.figures()
    figures.rates(problem := subject.using(*figures.columns).judged)
    for terminal in only or ():
        find_terminal(problem, terminal)
    design = subject.design()
    with _answering():
        answer = availability(problem, design, figures, top or None, only or ())
    if as_json:
        print_json(answer.to_dict())
    else:
        print_availability(answer, problem.network)
    warn_of_availability(
        answer, estimates_groups=problem.groups is not None and given.group_availability is None
    )


@contextmanager
def _answering() -> Iterator[None]:
    from kdst_stream.graph.compiler.compiling import announcing

    with working("answering") as progress, announcing(progress):
        yield


def _in_either_order(terminal: str, subject: Subject) -> tuple[str, Subject]:
    """Other commands take FILE first, so people type it first here too."""
    if subject.file is not None and not subject.file.is_file() and Path(terminal).is_file():
        return str(subject.file), replace(subject, file=Path(terminal))
    return terminal, subject
