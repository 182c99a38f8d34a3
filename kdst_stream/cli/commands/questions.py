"""The commands that ask about a design. Each is one method of `Questions`.

The flags name a subject, which does no work until the question needs it. The answer holds ids, so
it is printed beside the subject's problem, which has the labels and the terms.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.analysis.answers import Outcome
from kdst_stream.api import stored
from kdst_stream.api.asking import Questions
from kdst_stream.api.subjects import Subject
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.shared import AsJson, FigureFlags, Strict
from kdst_stream.cli.options.subject import SubjectFlags
from kdst_stream.cli.printing import answers
from kdst_stream.cli.printing.console import counted, print_json, say
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.outcome import print_outcome
from kdst_stream.cli.printing.planning import print_availability, print_phases, warn_of_availability
from kdst_stream.cli.printing.trees import print_trees, warn_of_trees, write_trees
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem

Terminal = Annotated[str, Argument(metavar="TERMINAL", help="An id or a unique label.")]
Top = Annotated[int, Option(min=0, metavar="N", help="How many to list; 0 for all.")]


def _parts(help: str) -> object:
    return Option(metavar="ID", help=f"{help} May be repeated.")


@with_groups
def paths(*, terminal: Terminal, which: SubjectFlags, as_json: AsJson = False) -> None:
    """Show a terminal's disjoint paths in the design."""
    terminal, subject = _in_either_order(terminal, which)
    answer = Questions(subject).paths(terminal)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_paths(answer, subject.judged)


@with_groups
def explain(*, terminal: Terminal, which: SubjectFlags, as_json: AsJson = False) -> None:
    """Show why a terminal is degraded, exposed, late or in conflict."""
    terminal, subject = _in_either_order(terminal, which)
    answer = Questions(subject).explain(terminal)
    degraded = subject.design.degraded if subject.exists else ()
    in_design = {x.terminal: x.paths for x in degraded}.get(answer.terminal, answer.paths)
    has_lost = in_design < answer.paths
    if as_json:
        print_json(answer.to_dict() | ({"paths_in_design": in_design} if has_lost else {}))
        return
    if has_lost:
        say(f"As it stands, the design gives it only {counted(in_design, 'path')}.", "bold")
        say("`solve` or `watch` will make a whole one. In the network:")
    answers.print_bottleneck(answer, subject.judged)


@with_groups
def risks(*, which: SubjectFlags, top: Top = 10, as_json: AsJson = False) -> None:
    """Rank the links, relays and groups whose loss takes a path from the most terminals."""
    subject = which.subject()
    answer = Questions(subject).risks(top)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_risks(answer, subject.judged.network, subject.judged.terms)


@with_groups
def what_if(
    *,
    fail_link: Annotated[list[str] | None, _parts("A link that fails.")] = None,
    fail_node: Annotated[list[str] | None, _parts("A node that fails.")] = None,
    fail_group: Annotated[list[str] | None, _parts("A risk group that fails.")] = None,
    drain_link: Annotated[list[str] | None, _parts("A link to drain.")] = None,
    drain_node: Annotated[list[str] | None, _parts("A node to drain.")] = None,
    drain_group: Annotated[list[str] | None, _parts("A risk group to drain.")] = None,
    edits: Annotated[
        Path | None, Option(metavar="PATH|-", help="Edits as JSON Lines, applied first.")
    ] = None,
    every: Annotated[bool, Option("--all", help="Try it on every design in Neo4j.")] = False,
    which: SubjectFlags,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Try failures, drains or edits: see who loses paths, and the repair. Writes nothing."""
    parts = {"fail_links": fail_link, "fail_nodes": fail_node, "fail_groups": fail_group}
    parts |= {"drain_links": drain_link, "drain_nodes": drain_node, "drain_groups": drain_group}
    given = {name: ids for name, ids in parts.items() if ids}
    if not (given or edits):
        raise InputError(
            "say what happens, with --fail-link, --fail-node, --fail-group, "
            "--drain-link, --drain-node, --drain-group or --edits"
        )
    if not every:
        subject = which.subject()
        found = {"": (subject.own, Questions(subject).what_if(edits or (), **given))}
    elif which.file or which.terms or which.neo4j.database().is_narrowed:
        raise InputError("--all asks each design in Neo4j as it is, and takes no FILE or terms")
    else:
        found = stored.what_if_all(which.neo4j.database(), edits or (), **given)
    if as_json:
        answers = {name: answer.to_dict() for name, (_, answer) in found.items()}
        print_json({"designs": answers} if every else answers[""])
    else:
        _print_outcomes(found, every)
    repairs = [answer.repair for _, answer in found.values()]
    if strict and any(change.total for x in repairs for change in x.shortfalls.values()):
        raise Exit(STRICT_EXIT)


def _print_outcomes(found: Mapping[str, tuple[Problem, Outcome]], every: bool) -> None:
    touched = {name: x for name, x in found.items() if x[1].losses or x[1].repair.changes_anything}
    if every:
        say(f"it touches {len(touched):,} of {counted(len(found), 'design')}", "bold")
    for name, (problem, answer) in (touched if every else found).items():
        if every:
            say()
            say(f"design {name}", "bold")
        print_outcome(answer, problem.network, problem.terms)


@with_groups
def trees(
    *,
    which: SubjectFlags,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV, with a row for each node.")] = False,
    as_json: AsJson = False,
) -> None:
    """Split the design into a red and a blue tree: each node's two upstream links."""
    if as_csv and as_json:
        raise InputError("give --csv or --json, not both")
    subject = which.subject()
    answer = Questions(subject).trees()
    if as_json:
        print_json(answer.to_dict())
    elif as_csv:
        write_trees(answer)
    else:
        print_trees(answer, subject.judged.network)
    warn_of_trees(answer)


@with_groups
def phases(*, which: SubjectFlags, figures: FigureFlags, as_json: AsJson = False) -> None:
    """Order what the design must buy, so that the money gives the most paths soonest.

    With --budget it orders the best design for that money. A saved or stored design is cut short.
    """
    subject = which.phased(*figures.columns)
    answer = Questions(subject).phases(**which.phasing, **figures)
    if as_json:
        print_json(answer.to_dict())
    else:
        print_phases(
            answer, subject.judged, bool(which.phasing.get("weight") or subject.judged.terms.weight)
        )


@with_groups
def availability(
    *,
    which: SubjectFlags,
    figures: FigureFlags,
    top: Top = 10,
    only: Annotated[
        list[str] | None,
        Option(metavar="TERMINAL", help="Ask about this terminal alone. May be repeated."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show each terminal's downtime a year, and the links that add most to it."""
    subject = which.subject(*figures.columns)
    answer = Questions(subject).availability(top, only=only or (), **figures)
    if as_json:
        print_json(answer.to_dict())
    else:
        print_availability(answer, subject.judged.network)
    warn_of_availability(answer, subject.judged, figures.get("group_availability"))


def _in_either_order(terminal: str, which: SubjectFlags) -> tuple[str, Subject]:
    """Other commands take FILE first, so people type it first here too."""
    if which.file is not None and not which.file.is_file() and Path(terminal).is_file():
        terminal, which = str(which.file), replace(which, file=Path(terminal))
    return terminal, which.subject()
