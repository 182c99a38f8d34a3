"""`paths`, `explain`, `risks`, `what-if` and `trees`, with answers from `kdst_stream.questions`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.adapters.files.edits import read_edits
from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing import answers
from kdst_stream.cli.printing.console import note, print_json, working
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.trees import print_trees, warn_of_trees, write_trees
from kdst_stream.model.errors import InputError

Terminal = Annotated[str, Argument(metavar="TERMINAL", help="An id or a unique label.")]
Failing = Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")]


@with_groups
def paths(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show a terminal's disjoint paths in the design."""
    from kdst_stream.questions.machinery.wiring import find_terminal
    from kdst_stream.questions.paths import paths_of

    terminal, subject = _in_either_order(terminal, subject)
    find_terminal(problem := subject.judged, terminal)
    links = subject.design().links
    with _answering():
        answer = paths_of(problem, links, terminal)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_paths(answer, problem.network, problem.terms)


@with_groups
def explain(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show why a terminal is degraded, exposed or late."""
    from kdst_stream.questions.explain import explain, judges_designs
    from kdst_stream.questions.machinery.wiring import find_terminal

    terminal, subject = _in_either_order(terminal, subject)
    find_terminal(problem := subject.judged, terminal)
    links = subject.design().links if subject.exists and judges_designs(problem) else None
    with _answering():
        answer = explain(problem, terminal, links)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_bottleneck(answer, problem.network, problem.terms)


@with_groups
def risks(
    *,
    subject: Subject,
    top: Annotated[int, Option(min=0, metavar="N", help="How many to list; 0 for all.")] = 10,
    as_json: AsJson = False,
) -> None:
    """Rank the links, relays and groups whose loss takes a path from the most terminals."""
    from kdst_stream.questions.risks import risks

    problem, links = subject.judged, subject.design().links
    with _answering():
        answer = risks(problem, links, top or None)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_risks(answer, problem.network, problem.terms)


@with_groups
def what_if(
    *,
    fail_link: Failing = None,
    fail_node: Failing = None,
    fail_group: Failing = None,
    edits: Annotated[
        Path | None, Option(metavar="PATH|-", help="Edits as JSON Lines, applied first.")
    ] = None,
    subject: Subject,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Try failures or edits: see who loses paths, the repair and its price. Writes nothing."""
    from kdst_stream.questions.what_if import what_if, with_failures

    if not (fail_link or fail_node or fail_group or edits):
        raise InputError("say what happens, with --fail-link, --fail-node, --fail-group or --edits")
    judged, own, search = subject.judged, subject.own, subject.search
    batch = read_edits(edits, note, trim=subject.file is not None) if edits else []
    batch = with_failures(judged, batch, fail_link or (), fail_node or (), fail_group or ())
    links = subject.design().links
    with _answering():
        answer = what_if(own, links, batch, search.method, search.seed, judged)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_outcome(answer, own.network, own.terms)
    repair = answer.repair
    if strict and (repair.degraded_count or repair.exposed_count or repair.late_count):
        raise Exit(STRICT_EXIT)


@with_groups
def trees(
    *,
    subject: Subject,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV, with a row for each node.")] = False,
    as_json: AsJson = False,
) -> None:
    """Split the design into a red and a blue tree: each node's two upstream links."""
    from kdst_stream.questions.trees import trees

    if as_csv and as_json:
        raise InputError("give --csv or --json, not both")
    problem, links = subject.judged, subject.design().links
    with _answering():
        answer = trees(problem, links)
    if as_json:
        print_json(answer.to_dict())
    elif as_csv:
        write_trees(answer)
    else:
        print_trees(answer, problem.network)
    warn_of_trees(answer)


@contextmanager
def _answering() -> Iterator[None]:
    from kdst_stream.flow.compiler.compiling import announcing

    with working("answering") as progress, announcing(progress):
        yield


def _in_either_order(terminal: str, subject: Subject) -> tuple[str, Subject]:
    """Other commands take FILE first, so people type it first here too."""
    if subject.file is not None and not subject.file.is_file() and Path(terminal).is_file():
        return str(subject.file), replace(subject, file=Path(terminal))
    return terminal, subject
