"""`watch`: keep designs live, over a stream of edits or over Neo4j."""

import logging
import math
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from kdst_stream.adapters.edits import open_edits
from kdst_stream.adapters.files import read_network
from kdst_stream.cli.commands.designs import Fresh
from kdst_stream.cli.options.common import AsJson, NetworkFile, Strict
from kdst_stream.cli.options.files import BatchSize, FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.options.watching import WatchOptions, request_of
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.logs import UpdatePrinter, logging_to_stderr
from kdst_stream.cli.printing.spool import Spool, spooled
from kdst_stream.ingest.doubles import without_twins
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.service.audience import Audiences
from kdst_stream.service.health import Health
from kdst_stream.service.improvement_loop import ImprovementLoop, Policy
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.stream import EditSource, follow
from kdst_stream.service.watcher import Watcher

log = logging.getLogger(__name__)

_RECALLED = 30  # updates from before a restart, for the map


@with_groups
def watch(
    *,
    file: NetworkFile = None,
    asked: TermsOptions,
    edits: Annotated[
        str | None,
        Option(metavar="PATH|-", help="Edits to FILE as JSON Lines. By default standard input."),
    ] = None,
    batch: BatchSize = None,
    search: SearchOptions,
    watching: WatchOptions,
    reading: FileOptions,
    database: DatabaseOptions,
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
    policy, shutdown = watching.policy(search), Shutdown()
    sys.setswitchinterval(0.0002)  # a repair should not wait for a search to yield the GIL
    with (
        shutdown.on_signals(),
        spooled() as (stdout, stderr),
        logging_to_stderr(stderr, as_json, watching.every),
        ExitStack() as stack,
    ):
        printer = UpdatePrinter(stdout, as_json, with_names=watching.every, recorded=file is None)
        run = _Run(watching, policy, shutdown)
        run.serve(stack)
        run.audience.append(printer)
        if file is None:
            run.over_database(database, asked, fresh)
        else:
            source = open_edits(edits or "-", batch, log.info, trim=True)
            network = _safely_read(file, reading)
            problem = asked.problem(network, search.method, log.info, log.warning)
            run.over_stream(file, problem, source, stdout)
            stdout.drain()
            stderr.drain()
    if run.refused:
        raise typer.Exit(2)
    if strict and printer.falls_short:
        raise typer.Exit(STRICT_EXIT)


def _safely_read(file: Path, reading: FileOptions) -> Network:
    """Any edit may make the design depend on what is ambiguous, so the worse reading holds."""
    network = read_network(file, replace(reading.settings(), wary=True), log.info)
    return without_twins(network)


class _Run:
    def __init__(self, options: WatchOptions, policy: Policy, shutdown: Shutdown) -> None:
        self._options, self._policy = options, policy
        self.audience, self.shutdown, self._health = Audiences(), shutdown, Health()
        self.refused = 0

    def serve(self, stack: ExitStack) -> None:
        """Start the servers that were asked for."""
        options, names = self._options, self._options.allow_host or ()
        if options.metrics_port is not None:
            from kdst_stream.adapters.web.metrics import Metrics

            self.audience.append(metrics := Metrics(self._health, by_design=options.every))
            served = metrics.served(options.metrics_host, options.metrics_port, names)
            port = stack.enter_context(served)
            log.info("metrics on %s port %d", options.metrics_host, port)
        if options.map_port is not None:
            from kdst_stream.adapters.web import Tiles
            from kdst_stream.adapters.web.live import LiveMap

            self.audience.append(live_map := LiveMap(Tiles.of(options.tiles, options.tiles_credit)))
            port = stack.enter_context(live_map.served(options.map_host, options.map_port, names))
            host = f"[{options.map_host}]" if ":" in options.map_host else options.map_host
            log.info("map on http://%s:%d/", host, port)

    def over_stream(self, file: Path, problem: Problem, source: EditSource, stdout: Spool) -> None:
        """What is printed is the only record, so edits wait for a reader that is far behind."""

        def publish(update: Update, edits: Sequence[Edit]) -> None:
            with self.shutdown.shielded():
                self.audience.record(file.name, update, edits)
            stdout.wait_for_room()

        with closing(ImprovementLoop(problem, self._policy, progress=log.info)) as loop:
            self.audience.open(file.name, problem, self._health)
            publish(loop.start(self._policy.time_limit), ())
            log.info("reading edits from %s", source.name)
            follow(loop, source, publish, self._refuse, self._health)

    def over_database(self, settings: DatabaseOptions, asked: TermsOptions, fresh: bool) -> None:
        from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase

        options, request = self._options, request_of(asked, settings, self._policy.method, fresh)
        if options.every and (
            asked.given or fresh or request.mapping or settings.design != "default"
        ):
            raise InputError(
                "--all serves each design with its own terms and settings, so it takes none, nor "
                "--design, from flags or KDST_ variables; `solve --design NAME` makes a design"
            )
        with settings.connect() as client:
            database = Neo4jDatabase(
                client,
                None if options.every else request,
                lease_seconds=options.lease,
                trust_journal=options.trust_journal,
                coordinates=options.map_port is not None,
                recalled=0 if options.map_port is None else _RECALLED,
            )
            Watcher(
                database,
                self._policy,
                self.audience,
                design=None if options.every else settings.design,
                most=options.max_designs or math.inf,
                shutdown=self.shutdown,
                health=self._health,
            ).run()

    def _refuse(self, error: EditError) -> None:
        self.refused += 1
        log.error("%s; refused", error)
