"""`watch`: keep a design live, over a stream of edits or over Neo4j."""

import logging
import math
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer
from typer import Option

from kdst_stream.cli.edit_source import BatchSize, open_edits
from kdst_stream.cli.options.common import AsJson, NetworkFile, Strict
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import counted
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.logs import logging_to_stderr, print_update
from kdst_stream.cli.stored import find_terms
from kdst_stream.model.design import Update
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.problem import Problem
from kdst_stream.service.health import Health
from kdst_stream.service.ports import LEASE_SECONDS
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.stream import EditSource, follow
from kdst_stream.service.upkeep import Policy, Upkeep
from kdst_stream.service.watcher import Watcher

log = logging.getLogger(__name__)

_PANEL = "Watching"


def _share(text: str) -> float:
    """0.001 and 0.1% are the same."""
    share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= share < 1:
        raise typer.BadParameter(f"{text} is no share of the cost; one percent is 1% or 0.01")
    return share


@dataclass(frozen=True)
class WatchOptions:
    improve: Annotated[
        bool, Option(help="Look for a cheaper design between edits.", rich_help_panel=_PANEL)
    ] = True
    min_gain: Annotated[
        float,
        Option(
            parser=lambda text: _share(str(text)),
            metavar="SHARE",
            help="The least saving for which links are changed, as 0.1% or 0.001.",
            rich_help_panel=_PANEL,
        ),
    ] = Policy.min_gain
    hold_down: Annotated[
        float,
        Option(
            min=0,
            metavar="SECONDS",
            help="How long a link that comes back stays out of improvements.",
            rich_help_panel=_PANEL,
        ),
    ] = Policy.hold_down
    lease: Annotated[
        float,
        Option(
            min=1,
            max=3600,
            metavar="SECONDS",
            help="How long after this watcher's death a standby may take over.",
            rich_help_panel=_PANEL,
        ),
    ] = LEASE_SECONDS
    metrics_port: Annotated[
        int | None,
        Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="Serve /metrics, /healthz and /readyz.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    metrics_host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to serve them.", rich_help_panel=_PANEL)
    ] = "127.0.0.1"

    def policy(self, search: SearchOptions) -> Policy:
        if math.isnan(self.hold_down + self.lease):
            raise InputError("--hold-down and --lease must be numbers of seconds")
        return Policy(
            search.method,
            search.seed,
            search.time_limit,
            self.improve,
            self.min_gain,
            self.hold_down,
        )


class _Outlet:
    """Where updates go."""

    def __init__(self, as_json: bool) -> None:
        self.health, self.shutdown = Health(), Shutdown()
        self.degraded_count = self.refused = 0
        self._listeners: list[Callable[[Update], None]] = [partial(print_update, as_json=as_json)]

    def serve_metrics(self, stack: ExitStack, host: str, port: int) -> None:
        from kdst_stream.service.metrics import Metrics

        metrics = Metrics(self.health)
        self._listeners.insert(0, metrics.record)
        log.info("metrics on %s port %d", host, stack.enter_context(metrics.served(host, port)))

    def publish(self, update: Update) -> None:
        if update.degraded_count > self.degraded_count:
            log.warning("%s degraded", counted(update.degraded_count, "terminal"))
        self.degraded_count = update.degraded_count
        with self.shutdown.shielded():
            for listener in self._listeners:
                listener(update)

    def refuse(self, error: EditError) -> None:
        self.refused += 1
        log.error("%s; refused", error)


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
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Keep a design live: repair it after each edit, and improve it between them."""
    if file is None and (edits or batch):
        raise InputError("--edits and --batch need FILE; `kdst-stream edit` sends edits to Neo4j")
    policy, outlet = watching.policy(search), _Outlet(as_json)
    sys.setswitchinterval(0.0002)  # a repair should not wait for a search to yield the GIL
    with logging_to_stderr(as_json), outlet.shutdown.on_signals(), ExitStack() as stack:
        if watching.metrics_port is not None:
            outlet.serve_metrics(stack, watching.metrics_host, watching.metrics_port)
        if file is None:
            _watch_database(database, asked, watching.lease, policy, outlet)
        else:
            source = open_edits(edits or "-", batch)
            _watch_stream(asked.problem(reading.read(file)), source, policy, outlet)
    if outlet.refused:
        raise typer.Exit(2)
    if strict and outlet.degraded_count:
        raise typer.Exit(STRICT_EXIT)


def _watch_stream(problem: Problem, source: EditSource, policy: Policy, outlet: _Outlet) -> None:
    with closing(Upkeep(problem, policy, progress=log.info)) as upkeep:
        outlet.publish(upkeep.start(policy.time_limit))
        log.info("reading edits from %s", source.name)
        follow(upkeep, source, outlet.publish, outlet.refuse, outlet.health)


def _watch_database(
    database: DatabaseOptions, asked: TermsOptions, lease: float, policy: Policy, outlet: _Outlet
) -> None:
    from kdst_stream.adapters.neo4j.store import Neo4jStore

    with database.connect() as client:
        store = Neo4jStore(client, database.design, partial(find_terms, asked), lease)
        Watcher(store, policy, outlet.publish, outlet.shutdown, outlet.health).run()
