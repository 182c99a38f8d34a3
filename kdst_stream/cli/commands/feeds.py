"""`apply` and `load`: many feeds on links that fill up."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from kdst_stream.api import feeds as api
from kdst_stream.api.keywords import policy_of
from kdst_stream.cli.options.groups import Flags, with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags
from kdst_stream.cli.options.shared import AsJson, NetworkFile, ReadingFlags, Strict
from kdst_stream.cli.printing.console import CONSOLE, print_json
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.cli.printing.feeds import print_applied, print_load, warn_of_feeds
from kdst_stream.model.errors import InputError

Capacity = Annotated[
    str | None,
    Option(
        metavar="NAME|NUMBER",
        help="The column with what each direction of a link can carry, or one number for all. "
        "By default as the feeds file says, else the column `capacity`.",
    ),
]


class FittingFlags(Flags, options=api.SEARCHING, panel="Search"):
    """For `policy_of`."""


@with_groups
def apply(
    *,
    feeds: Annotated[Path, Argument(metavar="FEEDS", help="The feeds, as TOML.")],
    file: NetworkFile = None,
    capacity: Capacity = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would change, and who would lose a path.")
    ] = False,
    prune: Annotated[
        bool, Option("--prune", help="Drop every stored design that the feeds file lacks.")
    ] = False,
    search: FittingFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Design many feeds together, so that no link carries more than its capacity.

    Without FILE it makes the designs in Neo4j match FEEDS, and moves others only to make room.
    """
    asked, policy = api.FeedsFile.of(feeds, capacity, CONSOLE), policy_of(search)
    if file is None:
        from kdst_stream.api import stored_feeds

        found = stored_feeds.apply(neo4j.database(), asked, policy, dry_run, prune)
    elif prune:
        raise InputError("--prune drops designs in Neo4j, and needs no FILE")
    else:
        found = api.in_memory(asked, file, reading.keywords, policy, CONSOLE)
    if as_json:
        print_json(found.to_dict())
    else:
        print_applied(found, is_stored=file is None, dry_run=dry_run)
    if warn_of_feeds(found.applied) and strict:
        raise Exit(STRICT_EXIT)


@with_groups
def load(
    *,
    feeds: Annotated[
        Path | None, Argument(metavar="FEEDS", help="Feeds to apply to FILE, in memory.")
    ] = None,
    file: NetworkFile = None,
    each_failure: Annotated[
        bool,
        Option("--each-failure", help="Also show the worst after any one failure and its repair."),
    ] = False,
    capacity: Capacity = None,
    search: FittingFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
) -> None:
    """Show what each direction of each link carries, the fullest first."""
    if feeds and file:
        asked = api.FeedsFile.of(feeds, capacity, CONSOLE)
        found = api.in_memory(asked, file, reading.keywords, policy_of(search), CONSOLE)
        answer = api.load_of(found, each_failure, CONSOLE)
    elif feeds or capacity:
        raise InputError("give both FEEDS and FILE, or neither and no --capacity for Neo4j")
    else:
        from kdst_stream.api import stored_feeds

        answer = stored_feeds.load(neo4j.database(), each_failure)
    if as_json:
        print_json(answer.to_dict())
    else:
        print_load(answer)
