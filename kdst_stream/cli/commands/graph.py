"""`import` and `edit`: the two commands that change the user's graph."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kdst_stream.adapters.edits import Listed, open_edits
from kdst_stream.cli.options.common import AsJson
from kdst_stream.cli.options.files import BatchSize, FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import WAIT, DatabaseOptions, Wait
from kdst_stream.cli.options.terms import TermsOptions, announce
from kdst_stream.cli.printing.console import counted, note, print_json, say, warn, working
from kdst_stream.ingest.doubles import ambiguities_of_twins
from kdst_stream.ingest.states import state_column
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem, find_wants
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some
from kdst_stream.service.stream import EditSource, apply_lines

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.changing.plan import ImportPlan

PropertyName = Annotated[
    str | None, Option(metavar="NAME", help="The property to set. By default the design's.")
]


@with_groups
def import_(
    *,
    file: Annotated[Path, Argument(metavar="FILE", help="A network file.")],
    asked: TermsOptions,
    overwrite: Annotated[
        bool, Option("--replace", help="Replace the network that the settings select.")
    ] = False,
    force: Annotated[
        bool,
        Option(
            "--force",
            help="Let --replace delete other relationships, all links, or a window's parts.",
        ),
    ] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what would change, and change nothing.")
    ] = False,
    wait: Wait = WAIT,
    reading: FileOptions,
    database: DatabaseOptions,
    as_json: AsJson = False,
) -> None:
    """Load a network file into Neo4j."""
    from kdst_stream.adapters.neo4j.changing.importer import Import

    database = replace(database, column=None, ignore=None)  # here those speak of the file
    network = reading.read(file)
    terms = asked.terms(network)
    for ambiguity in ambiguities_of_twins(network):
        warn(ambiguity.text)
    guessed = terms.terminals is None and not network.wants.any()
    network = _marked(network, terms)
    with database.connect() as client, working("importing") as progress:
        work = Import(client, network, terms, overwrite, guessed, warn, force)
        if dry_run:
            work.rehearse()
        else:
            work.write(progress, wait)
    for column, name in work.wanted.displaced.items():
        note(f"the property {column!r} has a role, so the column of that name becomes {name!r}")
    if flags := [*_term_flags(asked), *_reading_flags(reading, network, work.wanted.displaced)]:
        note(f"a network does not store {shlex.join(flags)}; give that to `solve` or `watch`")
    counts = len(network.nodes), len(network.link_ids), work.plan.terminals
    if as_json:
        facts: dict[str, object] = dict(zip(("nodes", "links", "terminals"), counts, strict=True))
        facts |= {"dry_run": True} if dry_run else {}
        print_json(facts | {"changes": work.plan.to_dict()} if dry_run or overwrite else facts)
    else:
        size = "{}, {} and {}".format(*map(counted, counts, ("node", "link", "terminal")))
        say(f"would import {size}; nothing was changed" if dry_run else f"imported {size}")
    if dry_run or overwrite:
        _tell_changes(work.plan, say if dry_run and not as_json else note)


def _term_flags(asked: TermsOptions) -> Iterator[str]:
    """The terms that were given. Of those, the graph holds only the roots and the terminals."""
    for term, value in asked.given.items():
        flag = "-k" if term == "k" else f"--{term.replace('_', '-')}"
        if term in ("root", "terminals"):
            continue
        if isinstance(value, bool):
            yield flag if value else flag.replace("--", "--no-")
        else:
            for each in value if isinstance(value, list) else [value]:
                yield from [f"{flag}="] if each == "" else [flag, str(each)]


def _reading_flags(
    reading: FileOptions, network: Network, displaced: Mapping[str, str]
) -> Iterator[str]:
    """A column that was declined is stored too, and would be heeded there."""
    ignored, chosen = list(reading.ignore or ()), reading.settings().columns.get("up")
    if chosen is not None:
        names = (name for name in [*network.link_columns, *network.node_columns] if name != chosen)
        ignored += (name for name in names if state_column(name, name in network.link_columns))
    for name in dict.fromkeys(ignored):
        yield from ("--ignore", displaced.get(name, name))
    for flag, choice in ("--mirrors", reading.mirrors), ("--repeats", reading.repeats):
        yield from (flag, choice) if choice == "keep" else ()
    if reading.exact_names:
        yield "--exact-names"


def _tell_changes(plan: "ImportPlan", tell: Progress) -> None:
    for kind, part in ("nodes", plan.nodes.to_dict()), ("links", plan.links.to_dict()):
        line = "{created:,} created, {changed:,} changed, {deleted:,} deleted".format(**part)
        if part["brought_up"]:
            line += f"; {part['brought_up']:,} that were down or drained are up, as the file says"
        if part["kept"]:
            line += f"; kept, since the file does not give it: {some(part['kept'], 12)}"
        tell(f"{kind}: {line}")
    if plan.attached:
        types = ", ".join(f"{count:,} {type}" for type, count in plan.attached.most_common())
        tell(f"other relationships: {plan.attached.total():,} deleted ({types})")


def _marked(network: Network, terms: Terms) -> Network:
    """Mark even the default terminals, so that a relay that loses its links does not become one."""
    if not network.nodes:
        return network
    if terms.roots or network.roots:
        problem = Problem.of(network, terms)
    else:
        problem = Problem(network, terms, find_wants(network, terms.terminals))
    unmarked = replace(problem, terms=replace(problem.terms, terminals={}))  # `solve` may name some
    announce(problem if problem.wants.any() else unmarked)
    roots = problem.terms.roots  # those that are down too
    return replace(network, wants=problem.wants, roots=roots)


@with_groups
def edit(
    *,
    edits: Annotated[
        str,
        Argument(
            metavar="[EDIT|PATH|-]",
            help="One edit as JSON, or JSON Lines in a file or on standard input.",
        ),
    ] = "-",
    batch: BatchSize = None,
    site_cost: PropertyName = None,
    risk_groups: PropertyName = None,
    delay: PropertyName = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The edits' code page, such as cp1251.")
    ] = None,
    wait: Wait = WAIT,
    database: DatabaseOptions,
    as_json: AsJson = False,
) -> None:
    """Change the topology in Neo4j, so that watchers react without a rescan.

    A batch is one transaction. The first batch with an invalid edit is refused whole, and ends the
    command.
    """
    from kdst_stream.adapters.neo4j.changing.editor import Editor

    source: EditSource
    if edits.lstrip().startswith("{"):
        source = Listed("the edit", [edits.encode(errors="surrogateescape")])
    else:
        source = open_edits(edits, batch, note, encoding=encoding)
    names = {"site_cost": site_cost, "risk_groups": risk_groups, "delay": delay}
    properties = {role: name for role, name in names.items() if name}
    made = last_line = 0
    with database.connect(inherit=True) as client:
        editor = Editor(client, database.design, properties, note, wait)
        try:
            while lines := source.take(None):
                apply_lines(source, lines, editor.apply)
                made, last_line = made + len(lines), lines[-1].number
        except KdstError:
            if made:
                note(f"the edits up to line {last_line} were made")
            raise
    if as_json:
        print_json({"edits": made})
    else:
        say(f"made {counted(made, 'edit')}")
