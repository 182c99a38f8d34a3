"""What the commands print. Results go to stdout; progress, warnings and errors to stderr.

Users' names reach the terminal only through `inert` and are never read as markup, so a name
cannot move the cursor, change a colour or start a line of its own.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from kdst_stream.api.voice import Voice
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Network
from kdst_stream.model.words import counted as counted

# Control characters, line separators, direction overrides and lone surrogates.
_ACTIVE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_FOLDED = 500  # rows; Rich fits a table to the terminal, but takes a second for a few thousand


def inert(text: str) -> str:
    r"""Text with its control characters spelled out.

    >>> print(inert("red\x1b[31m"))
    red\x1b[31m
    """
    return _ACTIVE.sub(lambda match: ascii(match[0])[1:-1], text)


def number(value: float) -> str:
    """A cost or a count for people to read.

    >>> number(1321137.0), number(0.1 + 0.2)
    ('1,321,137', '0.3')
    """
    return f"{value:,.12g}"


def gap_text(share: float) -> str:
    """A gap for people to read. Only a proven optimum shows as nothing.

    >>> gap_text(0.0123), gap_text(0.00002), gap_text(0)
    ('1.23%', 'under 0.01%', '0%')
    """
    if not share:
        return "0%"
    return f"{share:.2%}" if share >= 0.0001 else "under 0.01%"


def named(network: Network | None, node: str) -> str:
    """A node for people to read: by its label if it has one, with its id after it."""
    if network is None or network.labels is None or node not in network.node_index:
        return node
    label = network.labels[network.node_index[node]]
    return f"{label} ({node})" if label and label != node else node


def say(line: str = "", style: str = "") -> None:
    """Print one line of a result."""
    _console().print(Text(inert(line), style), soft_wrap=True)


def note(line: str, style: str = "dim") -> None:
    """Print one line that is no part of the result."""
    _console(stderr=True).print(Text(inert(line), style), soft_wrap=True)


def warn(line: str) -> None:
    note(f"warning: {line}", "yellow")


def print_json(value: Any) -> None:
    """Print one line of JSON at once, for a program that is waiting for it."""
    print(json.dumps(value, allow_nan=False), flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table whose numbers align to the right. No cell is ever cut short."""
    columns = [_Column.of(name, cells) for name, *cells in zip(header, *rows, strict=True)]
    lines = list(zip(*(column.cells for column in columns), strict=True))
    if len(lines) > _MOST_FOLDED:
        _print_unfolded(columns)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        justify: JustifyMethod = "right" if column.numeric else "left"
        table.add_column(Text(column.name), justify=justify, overflow="fold")
    for line in lines:
        table.add_row(*map(Text, line))
    console = _console()
    if not console.is_terminal:
        console.width = 10_000
    console.print(table)


def print_first(header: Sequence[str], rows: Sequence[Sequence[object]], shown: int) -> None:
    """Print the start of a table that may be very long, after a blank line. No rows, no table."""
    if rows:
        say()
        print_table(header, rows[:shown])
    if len(rows) > shown:
        say(f"and {len(rows) - shown:,} more; --json lists all")


@contextmanager
def working(what: str) -> Iterator[Progress]:
    """Show progress: as a spinner on a terminal, and otherwise as lines."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield note
        return
    with console.status(Text(inert(what))) as status:
        yield lambda line: status.update(Text(inert(line)))


CONSOLE = Voice(tell=note, assume=note, warn=warn, working=working)


def _console(stderr: bool = False) -> Console:
    file = sys.stderr if stderr else sys.stdout
    return Console(file=file, markup=False, highlight=False, emoji=False)


class _Column(NamedTuple):
    name: str
    cells: list[str]
    numeric: bool

    @classmethod
    def of(cls, name: object, cells: Sequence[object]) -> Self:
        numeric = all(cell is None or isinstance(cell, int | float) for cell in cells)
        return cls(str(name), list(map(_cell, cells)), numeric)

    def padded(self) -> list[str]:
        """Its name and its cells, all equally wide."""
        texts = [self.name, *self.cells]
        widths = list(map(cell_len, texts))
        widest, pad = max(widths), str.rjust if self.numeric else str.ljust
        return [pad(t, widest + len(t) - width) for t, width in zip(texts, widths, strict=True)]


def _cell(value: object) -> str:
    if value is None:
        return "none"
    return number(value) if isinstance(value, int | float) else inert(str(value))


def _print_unfolded(columns: Sequence[_Column]) -> None:
    header, *lines = map("   ".join, zip(*(column.padded() for column in columns), strict=True))
    rule = "-" if _console().options.ascii_only else "─"
    print(header, rule * cell_len(header), *map(str.rstrip, lines), sep="\n", flush=True)
