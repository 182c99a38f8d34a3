"""What changes the user's own graph: an import, edits, and windows of planned work."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from kdst_stream.adapters.edits import Listed, open_edits
from kdst_stream.api.database import WAIT, Database
from kdst_stream.api.keywords import Keywords, named_in
from kdst_stream.api.reading import opened
from kdst_stream.api.voice import Voice
from kdst_stream.ingest.doubles import ambiguities_of_twins
from kdst_stream.ingest.states import state_column
from kdst_stream.ingest.summary import announce
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import EditError, KdstError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, find_wants
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.windows import Window
from kdst_stream.service.pacing import Backoff
from kdst_stream.service.ports import Unavailable
from kdst_stream.service.stream import EditSource, apply_good_lines, apply_lines

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.changing.plan import ImportPlan as ImportPlan


def import_file(
    database: Database,
    file: Path,
    reading: Keywords,
    asked: Asked,
    *,
    overwrite: bool = False,
    force: bool = False,
    dry_run: bool = False,
    wait: float = WAIT,
) -> tuple[Network, "ImportPlan"]:
    """The network as it was read, and what that changed in the graph, or would change."""
    from kdst_stream.adapters.neo4j.changing.importer import Import

    voice = database.voice
    network = opened(file, reading, voice.assume)
    terms = Terms.of(**named_in(network, asked))
    for ambiguity in ambiguities_of_twins(network):
        voice.warn(ambiguity.text)
    guessed = terms.terminals is None and not network.wants.any()
    network = _marked(network, terms, voice)
    with database.connect() as client, voice.working("importing") as progress:
        work = Import(client, network, terms, overwrite, guessed, voice.warn, force)
        if dry_run:
            work.rehearse()
        else:
            work.write(progress, wait)
    displaced = work.wanted.displaced
    for column, name in displaced.items():
        voice.tell(
            f"the property {column!r} has a role, so the column of that name becomes {name!r}"
        )
    if lost := " ".join(_not_stored(asked, reading, network, displaced)):
        voice.tell(f"a network does not store {lost}; give that to `solve` or `watch`")
    return network, work.plan


def _marked(network: Network, terms: Terms, voice: Voice) -> Network:
    """Mark even the default terminals, so that a relay that loses its links does not become one."""
    if not network.nodes:
        return network
    if terms.roots or network.roots:
        problem = Problem.of(network, terms)
    else:
        problem = Problem(network, terms, find_wants(network, terms.terminals))
    unmarked = replace(problem, terms=replace(problem.terms, terminals={}))  # `solve` may name some
    announce(problem if problem.wants.any() else unmarked, voice.tell, voice.warn)
    roots = problem.terms.roots  # those that are down too
    return replace(network, wants=problem.wants, roots=roots)


def _not_stored(
    asked: Asked, reading: Keywords, network: Network, displaced: Mapping[str, str]
) -> Iterator[str]:
    """The options that were given, and that a reading of the graph would have to be given again."""
    for term, value in asked.items():
        if term not in ("roots", "terminals"):
            yield option(term, "" if value in (None, []) else value)
    # A column that was declined is stored too, and would be heeded there.
    ignored, chosen = list(reading.get("ignore", ())), reading.get("columns", {}).get("up")
    if chosen is not None:
        names = (name for name in [*network.link_columns, *network.node_columns] if name != chosen)
        ignored += (name for name in names if state_column(name, name in network.link_columns))
    if ignored:
        yield option("ignore", [displaced.get(name, name) for name in dict.fromkeys(ignored)])
    for name, value in ("mirrors", "keep"), ("repeats", "keep"), ("exact_names", True):
        if reading.get(name) == value:
            yield option(name, value)


def edit(
    database: Database,
    edits: str,
    properties: Mapping[str, str],
    *,
    batch: int | None = None,
    encoding: str | None = None,
    wait: float = WAIT,
    refuse: Callable[[EditError], None] | None = None,
) -> int:
    """Make one edit in JSON, or those in a file, and return how many were made.

    `properties` are those that hold a term's values, where they are not the design's.
    With `refuse`, that is told of each bad edit and the others are made; and a database that is
    down is waited for, so that no report is lost.
    """
    from kdst_stream.adapters.neo4j.changing.editor import Editor

    source: EditSource
    if edits.lstrip().startswith("{"):
        source = Listed("the edit", [edits.encode(errors="surrogateescape")])
    else:
        source = open_edits(edits, batch, database.voice.assume, encoding=encoding)
    made = last_line = 0

    def apply(batch: list[Edit]) -> None:
        nonlocal made
        backoff, has_failed = Backoff(), False
        while True:
            try:
                editor.apply(batch)
                break
            except Unavailable as error:  # edits say what is so, and can be made twice
                if refuse is None:
                    raise
                if not has_failed:
                    database.voice.warn(f"{error}; trying again")
                has_failed = True
                time.sleep(backoff.next())
        made += len(batch)

    with database.connect(inherit=True) as client:
        editor = Editor(client, database.design, properties, database.voice.tell, wait)
        try:
            while lines := source.take(None):
                if refuse:
                    apply_good_lines(source, lines, apply, refuse)
                else:
                    apply_lines(source, lines, apply)
                last_line = lines[-1].number
        except KdstError:
            if made:
                database.voice.tell(f"the edits up to line {last_line} were made")
            raise
    return made


def add_window(database: Database, window: Keywords, force: bool, wait: float = WAIT) -> Window:
    from kdst_stream.adapters.neo4j.changing.turns import Turns
    from kdst_stream.adapters.neo4j.changing.windows import add_window

    with database.connect(inherit=True) as client:
        turns = Turns(client, wait, database.voice.tell)
        return add_window(turns, force, database.voice.warn, **window)


def past_windows(database: Database) -> list[Window]:
    from kdst_stream.adapters.neo4j.reading.schedule import past_windows

    with database.connect() as client:
        return past_windows(client.run)


def windows(database: Database) -> tuple[datetime, list[Window]]:
    """The time by the database's clock, and the windows that have not ended by then."""
    from kdst_stream.adapters.neo4j.reading.schedule import WindowSchedule

    with database.connect() as client:
        schedule = WindowSchedule(client.run)
    for complaint in schedule.complaints:
        database.voice.warn(complaint)
    return schedule.now, schedule.windows


def remove_window(database: Database, name: str, wait: float = WAIT) -> None:
    from kdst_stream.adapters.neo4j.changing.turns import Turns
    from kdst_stream.adapters.neo4j.changing.windows import remove_window

    with database.connect() as client:
        remove_window(Turns(client, wait, database.voice.tell), name)
