"""The command line: its commands, and the exit code for each way in which they end.

A command parses its flags, calls api/, and prints. Bad input ends it with 2, and any other failure
with 1. Under --strict, a design that is sound but leaves a terminal short ends it with 3.
"""

import atexit
import copy
import gc
import io
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import version
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup
from typer.models import CommandInfo

from kdst_stream.cli.commands import (
    demo,
    designs,
    feeds,
    graph,
    joining,
    planning,
    routers,
    server,
    solve,
    trigger,
    watch,
    windows,
)
from kdst_stream.cli.commands.questions import (
    availability,
    explain,
    paths,
    phases,
    risks,
    trees,
    what_if,
)
from kdst_stream.cli.flags import as_flag
from kdst_stream.cli.printing.console import note
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import spelt_by


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # Typer would take it for Ctrl-D, and say only "Aborted."
            raise KdstError(f"a file or a stream ended too soon: {error}") from error


app = typer.Typer(
    cls=_Commands,
    name="kdst-stream",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"kdst-stream {version('kdst-stream')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _before_any_command(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The cheapest links that give every terminal k disjoint paths from a root."""


app.command()(joining.make_network)
app.command()(solve.check)
app.command()(planning.audit)
app.command()(solve.solve)
app.command()(planning.compare)
app.command()(solve.report)
app.command()(solve.export)
app.command()(feeds.apply)
app.command()(feeds.load)
app.command()(watch.watch)
app.command()(demo.demo)
app.command("compile")(solve.compile_)
app.command("import", rich_help_panel="Neo4j")(graph.import_)
for _command in (
    graph.edit,
    designs.status,
    designs.verify,
    designs.history,
    designs.drop,
    routers.ack,
):
    app.command(rich_help_panel="Neo4j")(_command)
app.add_typer(windows.app, name="window", rich_help_panel="Neo4j")
app.add_typer(trigger.app, name="trigger", rich_help_panel="Neo4j")
app.add_typer(server.app, name="db", rich_help_panel="Neo4j")
for _question in paths, explain, what_if, risks, trees, routers.routes, phases, availability:
    app.command(rich_help_panel="Questions")(_question)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command. Typer itself ends quietly on Ctrl-C, with 130, and on a closed pipe."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    gc.set_threshold(20_000)  # or loading Numba sets off several full collections
    atexit.register(gc.freeze)  # Python's last collection would take a fifth of a small solve
    try:
        with spelt_by(as_flag):
            arguments = sys.argv[1:] if arguments is None else arguments
            _program(next(iter(arguments), ""))(
                arguments, prog_name="kdst-stream", windows_expand_args=False
            )
    except InputError as error:
        _fail(str(error), 2)
    except (KdstError, OSError) as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("out of memory", 1)


@cache
def _program(word: str) -> Callable[..., Any]:
    """With only the command that is named, if one is. To make them all takes longer than most."""
    alone = copy.copy(app)
    alone.registered_commands = [x for x in app.registered_commands if _name(x) == word]
    alone.registered_groups = [x for x in app.registered_groups if x.name == word]
    return typer.main.get_command(
        alone if alone.registered_commands or alone.registered_groups else app
    )


def _name(command: CommandInfo) -> str:
    return command.name or getattr(command.callback, "__name__", "").replace("_", "-")


def _fail(message: str, code: int) -> NoReturn:
    note(f"error: {message}", "red")
    sys.exit(code)
