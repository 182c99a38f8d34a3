"""The command line: its commands, and the exit code for each way in which they end.

A command parses its flags, calls api/, and prints. Bad input ends it with 2, and any other failure
with 1. Under --strict, a design that is sound but leaves a terminal short ends it with 3.
"""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from kdst_stream.cli.flags import as_flag
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import spelt_by

# By panel of the help, each command and where it is in commands/. An `app` has commands of its own.
_PANELS = {
    "Commands": {
        "make-network": "joining.make_network",
        "check": "solve.check",
        "audit": "planning.audit",
        "solve": "solve.solve",
        "compare": "planning.compare",
        "report": "exporting.report",
        "export": "exporting.export",
        "apply": "feeds.apply",
        "load": "feeds.load",
        "watch": "watch.watch",
        "demo": "demo.demo",
        "compile": "compiling.compile_",
    },
    "Neo4j": {
        "import": "graph.import_",
        "edit": "graph.edit",
        "status": "designs.status",
        "verify": "designs.verify",
        "history": "designs.history",
        "drop": "designs.drop",
        "ack": "routers.ack",
        "window": "windows.app",
        "trigger": "trigger.app",
        "db": "server.app",
    },
    "Questions": {
        "paths": "questions.paths",
        "explain": "questions.explain",
        "what-if": "questions.what_if",
        "risks": "questions.risks",
        "trees": "questions.trees",
        "routes": "routers.routes",
        "phases": "questions.phases",
        "availability": "questions.availability",
    },
}


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # Typer would take it for Ctrl-D, and say only "Aborted."
            raise KdstError(f"a file or a stream ended too soon: {error}") from error


def _print_version(asked: bool) -> None:
    if asked:
        print(f"kdst-stream {version('kdst-stream')}")
        raise typer.Exit


def _before_any_command(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The cheapest links that give every terminal k disjoint paths from a root."""


@cache
@collector_paused()
def program(command: str = "") -> Any:
    """With that command alone, if it is one, since to load them all takes longer than most run."""
    app = typer.Typer(
        cls=_Commands,
        name="kdst-stream",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_before_any_command)
    every = [(name, place, panel) for panel, x in _PANELS.items() for name, place in x.items()]
    for name, place, panel in [each for each in every if each[0] == command] or every:
        module, member = place.split(".")
        found = getattr(import_module(f"kdst_stream.cli.commands.{module}"), member)
        if isinstance(found, typer.Typer):
            app.add_typer(found, name=name, rich_help_panel=panel)
        else:
            app.command(name, rich_help_panel=panel)(found)
    gc.freeze()  # what is loaded stays, and to look through it takes a tenth of a small solve
    return typer.main.get_command(app)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command. Typer itself ends quietly on Ctrl-C, with 130, and on a closed pipe."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more only slow NumPy's start
    gc.set_threshold(20_000)  # or loading Numba sets off several full collections
    atexit.register(gc.freeze)  # Python's last collection would take a fifth of a small solve
    try:
        with spelt_by(as_flag):
            arguments = sys.argv[1:] if arguments is None else arguments
            command = next(iter(arguments), "")
            program(command)(arguments, prog_name="kdst-stream", windows_expand_args=False)
    except InputError as error:
        _fail(str(error), 2)
    except (KdstError, OSError) as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("out of memory", 1)


def _fail(message: str, code: int) -> NoReturn:
    from kdst_stream.cli.printing.console import note  # it loads NumPy, so not before `main`

    note(f"error: {message}", "red")
    sys.exit(code)
