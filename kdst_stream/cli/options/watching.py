"""The flags of `watch`."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from kdst_stream.api.keywords import Policy, policy_of
from kdst_stream.api.watching import LEASE_SECONDS
from kdst_stream.cli.options.shared import SearchFlags, Tiles, TilesCredit
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import MAX_COST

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
class WatchFlags:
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
    move_cost: Annotated[
        float | None,
        _option(
            min=0,
            max=MAX_COST,
            metavar="C",
            help="With trees, what it must save for each upstream that it changes. "
            "By default a fifth of the cost for a terminal.",
        ),
    ] = None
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
        _option(
            min=0,
            max=65535,
            metavar="PORT",
            help="Serve /metrics, /healthz and /readyz. 0 takes any port.",
        ),
    ] = None
    metrics_host: Annotated[str, _option(metavar="ADDRESS", help="Where to serve those.")] = (
        _LOOPBACK
    )
    map_port: Annotated[
        int | None,
        _option(
            min=0,
            max=65535,
            metavar="PORT",
            help="Serve a map that follows the design. 0 takes any port.",
        ),
    ] = None
    map_host: Annotated[str, _option(metavar="ADDRESS", help="Where to serve the map.")] = _LOOPBACK
    allow_host: Annotated[
        list[str] | None,
        _option(
            "--allow-host",
            "--map-allow-host",
            metavar="NAME",
            help="A further name by which clients ask for the map or metrics. May be repeated.",
        ),
    ] = None
    tiles: Tiles = None
    tiles_credit: TilesCredit = None

    def __post_init__(self) -> None:
        if math.isnan(self.lease):
            raise InputError("--lease must be a number of seconds")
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

    def policy(self, search: SearchFlags) -> Policy:
        own = "improve", "min_gain", "hold_down", "change_cost", "move_cost"
        return policy_of(search | {name: getattr(self, name) for name in own})
