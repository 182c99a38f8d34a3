"""`trigger`: have Neo4j tell watchers what each commit touched."""

from typing import Annotated, Any

import typer

from kdst_stream.api.trigger import install_trigger, remove_trigger, trigger_status
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags
from kdst_stream.cli.options.shared import AsJson
from kdst_stream.cli.printing.console import print_json, say

app = typer.Typer(
    no_args_is_help=True, help="Have watchers follow plain Cypher at once, with no rescan."
)


@app.command()
@with_groups
def install(
    database: DatabaseFlags,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="On Neo4j Enterprise, once all who write may leave its notes."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Install the trigger, for these settings and for every stored design. It needs APOC."""
    _report(install_trigger(database.database(), force), as_json)


@app.command()
@with_groups
def remove(database: DatabaseFlags, as_json: AsJson = False) -> None:
    """Remove the trigger. Watchers then rescan after any other client's commit."""
    _report(remove_trigger(database.database()), as_json)


@app.command()
@with_groups
def status(database: DatabaseFlags, as_json: AsJson = False) -> None:
    """Show whether the trigger is installed, and for which labels and types."""
    _report(trigger_status(database.database()), as_json)


def _report(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(facts)
        return
    advice = "`kdst-stream trigger install` mends that"
    if not facts["installed"]:
        say("The trigger is not installed, so any other client's commit costs a rescan", "bold")
        if facts["unavailable"]:
            say(facts["unavailable"])
    elif not facts["working"]:
        say(f"The trigger is paused, or is another release's; {advice}", "bold")
    else:
        say("The trigger is installed", "bold")
        say(f"labels  {', '.join(facts['labels'])}")
        say(f"types   {', '.join(facts['types'])}")
        if designs := facts["uncovered_designs"]:
            say(f"It does not cover the designs {', '.join(map(repr, designs))}; {advice}")
        elif not facts["covers"]:
            say(f"It does not cover these settings; with them, {advice}")
