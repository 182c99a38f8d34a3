"""`compile`, for the solver itself."""

from kdst_stream.api.compiling import compile_all
from kdst_stream.cli.printing.console import CONSOLE


def compile_() -> None:
    """Compile the whole solver now, so that no later command has to wait for that."""
    with CONSOLE.computing("compiling"):
        compile_all()
