"""`watch`: keep designs live, over a stream of edits or over Neo4j.

A watcher must go on repairing when nobody reads what it prints, so both its streams are spooled.
"""

from contextlib import closing
from typing import Annotated

import typer
from typer import Option

from kdst_stream.api.voice import log
from kdst_stream.api.watching import Watch
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, Fresh
from kdst_stream.cli.options.shared import (
    AsJson,
    BatchSize,
    NetworkFile,
    ReadingFlags,
    SearchFlags,
    Strict,
    TermFlags,
)
from kdst_stream.cli.options.watching import WatchFlags
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.logs import UpdatePrinter, logging_to_stderr
from kdst_stream.cli.printing.spool import spooled
from kdst_stream.model.errors import InputError


@with_groups
def watch(
    *,
    file: NetworkFile = None,
    terms: TermFlags,
    edits: Annotated[
        str | None,
        Option(metavar="PATH|-", help="Edits to FILE as JSON Lines. By default standard input."),
    ] = None,
    batch: BatchSize = None,
    search: SearchFlags,
    watching: WatchFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    fresh: Fresh = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Keep a design live: repair it after each edit, and improve it between them.

    A stored design keeps its own terms and settings, but for those that are given.
    """
    if file is None and (edits or batch):
        raise InputError("--edits and --batch need FILE; `kdst-stream edit` sends edits to Neo4j")
    if file is not None and (watching.every or watching.trust_journal):
        raise InputError("--all and --trust-journal are for Neo4j, and take no FILE")
    if watching.every and (terms or fresh or neo4j.database().is_narrowed):
        raise InputError(
            "--all serves each design with its own terms and settings, so it takes none, nor "
            "--design, from flags or KDST_ variables; `solve --design NAME` makes a design"
        )
    run = Watch(watching.policy(search))
    with (
        run.shutdown.on_signals(),
        spooled() as (stdout, stderr),
        logging_to_stderr(stderr, as_json, watching.every),
        closing(run),
    ):
        _serve(run, watching)
        printer = UpdatePrinter(stdout, as_json, with_names=watching.every, recorded=file is None)
        run.audience.append(printer)
        if file is None:
            run.over_database(
                neo4j.database(),
                terms.asked,
                fresh=fresh,
                every=watching.every,
                most=watching.max_designs,
                lease=watching.lease,
                trust_journal=watching.trust_journal,
            )
        else:
            keep_up = stdout.wait_for_room
            run.over_file(file, reading.keywords, terms.asked, edits or "-", batch, keep_up)
            stdout.drain()
            stderr.drain()
    if run.refused:
        raise typer.Exit(2)
    if strict and printer.falls_short:
        raise typer.Exit(STRICT_EXIT)


def _serve(run: Watch, flags: WatchFlags) -> None:
    names = flags.allow_host or ()
    if flags.metrics_port is not None:
        port = run.serve_metrics(
            flags.metrics_host, flags.metrics_port, names, by_design=flags.every
        )
        log.info("metrics on %s port %d", flags.metrics_host, port)
    if flags.map_port is not None:
        tiles = flags.tiles, flags.tiles_credit
        log.info("map on %s", run.serve_map(flags.map_host, flags.map_port, names, *tiles))
