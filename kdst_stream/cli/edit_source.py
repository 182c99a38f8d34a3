"""Batches of JSON Lines: from a file, which is read whole, or from a pipe as they come."""

import codecs
import io
import json
import queue
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.source import load
from kdst_stream.cli.printing.console import note
from kdst_stream.model.errors import InputError
from kdst_stream.service.stream import EditSource, Line

BatchSize = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Edits to a batch, at most. By default all that are waiting."),
]

_BURST = 10_000  # lines from a pipe, read ahead or merged
_LONGEST_LINE = 2**20


def open_edits(where: str, batch: int | None) -> EditSource:
    """`where` is a path, or - for standard input."""
    path = Path(where)
    if where == "-":
        return _Pipe("standard input", sys.stdin.fileno(), batch)
    if path.exists() and not path.is_file() and not path.is_dir():
        return _Pipe(where, path, batch)
    return Listed(where, as_utf8(load(path), None, note).data.splitlines(), batch)


class Listed:
    def __init__(self, name: str, lines: Iterable[bytes], batch: int | None = None) -> None:
        self.name, self.exact_batches = name, batch is not None
        self._lines, self._batch = _numbered(lines), batch

    def take(self, wait: float | None) -> list[Line] | None:
        return list(islice(self._lines, self._batch)) or None


class _Pipe:
    """A thread reads ahead, so that waiting for an edit can time out on any platform."""

    def __init__(self, name: str, pipe: int | Path, batch: int | None) -> None:
        self.name, self.exact_batches = name, batch is not None
        self._batch = batch or _BURST
        self._arrived: queue.Queue[list[Line] | InputError | None] = queue.Queue(16)
        self._waiting: list[Line] = []
        self._end: InputError | bool = False
        threading.Thread(target=self._read, args=[pipe], name="edits", daemon=True).start()

    def take(self, wait: float | None) -> list[Line] | None:
        with suppress(queue.Empty):
            while len(self._waiting) < self._batch and not self._end:
                arrived = self._arrived.get(block=not self._waiting, timeout=wait)
                if isinstance(arrived, list):
                    self._waiting += arrived
                else:
                    self._end = arrived or True
        if self._end and not self._waiting:
            if isinstance(self._end, InputError):
                raise self._end
            return None
        lines, self._waiting = self._waiting[: self._batch], self._waiting[self._batch :]
        return lines

    def _read(self, pipe: int | Path) -> None:
        count = 0
        try:
            with io.FileIO(pipe, closefd=isinstance(pipe, Path)) as file:
                for lines in _whole_lines(_as_text(iter(lambda: file.read(2**16), b""))):
                    self._arrived.put(list(_numbered(lines, count + 1)))
                    count += len(lines)
        except (OSError, ValueError) as error:
            self._arrived.put(InputError(f"{self.name}, line {count + 1}: {error}"))
        self._arrived.put(None)


def _as_text(blocks: Iterator[bytes]) -> Iterator[str]:
    """Bad bytes are kept, so that only their own line is refused."""
    first = next(blocks, b"")
    encoding = json.detect_encoding(first)
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    return codecs.iterdecode(chain([first], blocks), encoding, errors)


def _whole_lines(texts: Iterable[str]) -> Iterator[list[bytes]]:
    newlines, rest = io.IncrementalNewlineDecoder(None, translate=True), b""
    for text in texts:
        *lines, rest = (rest + newlines.decode(text).encode(errors="surrogateescape")).split(b"\n")
        yield lines
        if len(rest) > _LONGEST_LINE:
            raise ValueError(f"longer than the limit of {_LONGEST_LINE:,} bytes")
    yield [rest.removesuffix(b"\x1a")]


def _numbered(lines: Iterable[bytes], first: int = 1) -> Iterator[Line]:
    return (Line(number, text) for number, text in enumerate(lines, first) if text.strip())
