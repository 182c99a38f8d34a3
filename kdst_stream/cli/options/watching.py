"""The flags of `watch`, and what the flags ask of a stored design."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.ingest.posing import for_method
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Asked
from kdst_stream.model.types import MAX_COST, Method
from kdst_stream.service.improvement_loop import Policy
from kdst_stream.service.ports import LEASE_SECONDS

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.designs.request import Request

_LOOPBACK = "127.0.0.1"


def _option(*names: str, help: str, metavar: str | None = None, **others: Any) -> object:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Watching", **others)


def _share(given: object) -> float:
    """0.001 and 0.1% are the same."""
    text = str(given)
    share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= share < 1:
        raise typer.BadParameter(f"{text} is no share of the cost; one percent is 1% or 0.01")
    return share


@dataclass(frozen=True)
class WatchOptions:
    every: Annotated[
        bool, _option("--all", help="Serve every stored design that nobody else holds.")
    ] = False
    max_designs: Annotated[
        int | None, _option(min=1, metavar="N", help="With --all, hold no more than so many.")
    ] = None
    improve: Annotated[bool, _option(help="Look for a cheaper design between edits.")] = True
    min_gain: Annotated[
        float,
        _option(
            parser=_share,
            metavar="SHARE",
            help="The least saving for which links are changed, as 0.1% or 0.001.",
        ),
    ] = Policy.min_gain
    change_cost: Annotated[
        float,
        _option(
            min=0,
            max=MAX_COST,
            metavar="C",
            help="What an improvement must save for each link that it adds or removes.",
        ),
    ] = Policy.change_cost
    hold_down: Annotated[
        float,
        _option(
            min=0,
            metavar="SECONDS",
            help="How long a link that comes back stays out of improvements.",
        ),
    ] = Policy.hold_down
    lease: Annotated[
        float,
        _option(
            min=1,
            max=3600,
            metavar="SECONDS",
            help="How long after this watcher's death a standby may take over.",
        ),
    ] = LEASE_SECONDS
    trust_journal: Annotated[
        bool,
        _option(
            "--trust-journal",
            help="Ignore other clients' commits. An edit outside the journal is then found only "
            "by the timed rescan.",
        ),
    ] = False
    metrics_port: Annotated[
        int | None,
        _option(min=0, max=65535, metavar="PORT", help="Serve /metrics, /healthz and /readyz."),
    ] = None
    metrics_host: Annotated[str, _option(metavar="ADDRESS", help="Where to serve them.")] = (
        _LOOPBACK
    )
    map_port: Annotated[
        int | None,
        _option(min=0, max=65535, metavar="PORT", help="Serve a map that follows the design."),
    ] = None
    map_host: Annotated[str, _option(metavar="ADDRESS", help="Where to serve it.")] = _LOOPBACK
    allow_host: Annotated[
        list[str] | None,
        _option(
            "--allow-host",
            "--map-allow-host",
            metavar="NAME",
            help="A further name by which clients ask for the map or metrics. May be repeated.",
        ),
    ] = None
    tiles: Annotated[
        str | None,
        _option(
            metavar="URL",
            help="Draw the map on tiles from this server, as https://host/{z}/{x}/{y}.png.",
        ),
    ] = None
    tiles_credit: Annotated[
        str | None, _option(metavar="TEXT", help="The credit that the tiles' owner asks for.")
    ] = None

    def __post_init__(self) -> None:
        if math.isnan(self.hold_down + self.lease):
            raise InputError("--hold-down and --lease must be numbers of seconds")
        if math.isnan(self.change_cost):
            raise InputError("--change-cost must be a number")
        if self.max_designs and not self.every:
            raise InputError("--max-designs needs --all")
        if self.map_port is None and (self.tiles or self.tiles_credit):
            raise InputError("--tiles and --tiles-credit need --map-port")
        if self.allow_host and self.map_port is None and self.metrics_port is None:
            raise InputError("--allow-host needs --map-port or --metrics-port")
        if self.map_port and self.map_port == self.metrics_port:
            raise InputError(
                "--map-port must differ from --metrics-port: the map shows the whole network"
            )

    def policy(self, search: SearchOptions) -> Policy:
        return Policy(
            method=search.method,
            seed=search.seed,
            time_limit=search.time_limit,
            improve=self.improve,
            min_gain=self.min_gain,
            hold_down=self.hold_down,
            change_cost=self.change_cost,
        )


def request_of(
    asked: TermsOptions, database: DatabaseOptions, method: Method, fresh: bool
) -> "Request":
    """Only what was typed counts as asked."""
    from kdst_stream.adapters.neo4j.designs.request import Request

    def terms(nodes: Network) -> Asked:
        return for_method(asked.asked(nodes), method)

    mapping = database.settings()
    has_terms = asked.given or for_method({}, method)
    return Request(
        terms if has_terms else None, mapping if mapping.model_fields_set else None, fresh=fresh
    )
