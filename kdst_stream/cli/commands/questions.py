"""`paths`, `explain`, `risks` and `what-if`. The answers come from `kdst_stream.questions`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.adapters.files.edits import read_edits
from kdst_stream.cli.options.common import AsJson, Strict
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.subject import Subject
from kdst_stream.cli.printing import answers
from kdst_stream.cli.printing.console import note, print_json
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.model.edits import Edit, RemoveLink, RemoveNode
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

Terminal = Annotated[str, Argument(metavar="TERMINAL", help="An id or a unique label.")]


@with_groups
def paths(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show a terminal's disjoint paths in the design."""
    from kdst_stream.questions.paths import paths_of
    from kdst_stream.questions.wiring import find_terminal

    terminal, subject = _in_either_order(terminal, subject)
    find_terminal(subject.problem, terminal)
    answer = paths_of(subject.problem, subject.design().links, terminal)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_paths(answer, subject.problem.network)


@with_groups
def explain(*, terminal: Terminal, subject: Subject, as_json: AsJson = False) -> None:
    """Show the bottleneck that keeps a degraded terminal from more paths."""
    from kdst_stream.questions.explain import explain

    terminal, subject = _in_either_order(terminal, subject)
    answer = explain(subject.problem, terminal)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_bottleneck(answer, subject.problem.network)


@with_groups
def risks(
    *,
    subject: Subject,
    top: Annotated[int, Option(min=0, metavar="N", help="How many to list; 0 for all.")] = 10,
    as_json: AsJson = False,
) -> None:
    """Rank the links and relays whose loss takes a path from the most terminals."""
    from kdst_stream.questions.risks import risks

    answer = risks(subject.problem, subject.design().links, top or None)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_risks(answer, subject.problem.network)


@with_groups
def what_if(
    *,
    fail_link: Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")] = None,
    fail_node: Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")] = None,
    edits: Annotated[
        Path | None, Option(metavar="PATH|-", help="Edits as JSON Lines, applied first.")
    ] = None,
    subject: Subject,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Try failures or edits: see who loses paths, the repair and its price. Writes nothing."""
    from kdst_stream.questions.what_if import what_if

    if not (fail_link or fail_node or edits):
        raise InputError("say what happens, with --fail-link, --fail-node or --edits")
    problem, search = subject.problem, subject.search
    batch = read_edits(edits, note) if edits else []
    batch += _failures(problem.network, fail_link or [], fail_node or [])
    answer = what_if(problem, subject.design().links, batch, search.method, search.seed)
    if as_json:
        print_json(answer.to_dict())
    else:
        answers.print_outcome(answer, problem.network)
    if strict and answer.repair.degraded_count:
        raise Exit(STRICT_EXIT)


def _failures(network: Network, links: list[str], nodes: list[str]) -> list[Edit]:
    """Links go first, since a node takes its links with it."""
    for link in set(links).difference(network.link_ids):
        raise InputError(f"link {link!r} is not in the network")
    ids = dict.fromkeys(network.nodes[network.find(name)] for name in nodes)
    return [*(RemoveLink(id=x) for x in dict.fromkeys(links)), *(RemoveNode(id=x) for x in ids)]


def _in_either_order(terminal: str, subject: Subject) -> tuple[str, Subject]:
    """Other commands take FILE first, so people type it first here too."""
    if subject.file is not None and not subject.file.is_file() and Path(terminal).is_file():
        return str(subject.file), replace(subject, file=Path(terminal))
    return terminal, subject
