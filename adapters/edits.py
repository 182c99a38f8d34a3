"""Edits as JSON Lines: from a file, which is read whole, or from a pipe as they come.

A network file loses the spaces around its ids, so edits to one must lose them too: that is `trim`.
In Neo4j and in Python an id may really end in a space, and edits name it exactly.
"""

import codecs
import io
import json
import queue
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from kdst_stream.adapters.tables.table import cell_text
from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.unpacking import SourceFile, load
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.errors import InputError
from kdst_stream.service.stream import EditLine, EditSource

_BURST = 10_000  # lines from a pipe, read ahead or merged
_LONGEST_LINE = 2**20
_IDS = "id", "source", "target"


def open_edits(
    where: str,
    batch: int | None,
    note: Progress = silent,
    trim: bool = False,
    encoding: str | None = None,
) -> EditSource:
    """Batches of at most `batch` edits. `where` is a path, or - for standard input."""
    path = Path(where)
    source: EditSource
    if where == "-":
        source = _Pipe("standard input", sys.stdin.fileno(), batch, encoding)
    elif path.exists() and not path.is_file() and not path.is_dir():
        source = _Pipe(where, path, batch, encoding)
    else:
        source = _whole(load(path), batch, note, encoding)
    return _Trimmed(source) if trim else source


def read_edits(
    path: Path, note: Progress = silent, trim: bool = False, encoding: str | None = None
) -> list[Edit]:
    """Every edit in a file, or with "-" on standard input, as one batch."""
    data = SourceFile("standard input", sys.stdin.buffer.read()) if str(path) == "-" else load(path)
    source = _whole(data, None, note, encoding)
    lines = (_Trimmed(source) if trim else source).take(None) or ()
    return [parse_edit(text, f"{source.name}, line {number}") for number, text in lines]


def _whole(
    source: SourceFile, batch: int | None, note: Progress, encoding: str | None
) -> EditSource:
    return Listed(source.name, as_utf8(source, encoding, note).data.splitlines(), batch)


class _Trimmed:
    def __init__(self, source: EditSource) -> None:
        self.name, self.exact_batches, self._source = source.name, source.exact_batches, source

    def take(self, wait: float | None) -> Sequence[EditLine] | None:
        lines = self._source.take(wait)
        return lines and [EditLine(number, _with_ids_as_cells(text)) for number, text in lines]


def _with_ids_as_cells(line: bytes) -> bytes:
    """A line that is no edit stays as it is, for `parse_edit` to refuse."""
    try:
        edit = json.loads(line)
        ids = {key: cell_text(edit[key]) for key in _IDS if type(edit.get(key)) in (str, float)}
    except (ValueError, AttributeError, RecursionError):
        return line
    return line if ids.items() <= edit.items() else json.dumps(edit | ids).encode()


class Listed:
    def __init__(self, name: str, lines: Iterable[bytes], batch: int | None = None) -> None:
        self.name, self.exact_batches = name, batch is not None
        self._lines, self._batch = _numbered(lines), batch

    def take(self, wait: float | None) -> list[EditLine] | None:
        return list(islice(self._lines, self._batch)) or None


class _Pipe:
    """A thread reads ahead, so that waiting for an edit can time out on any platform."""

    def __init__(
        self, name: str, pipe: int | Path, batch: int | None, encoding: str | None
    ) -> None:
        self.name, self.exact_batches = name, batch is not None
        self._batch, self._encoding = batch or _BURST, encoding
        self._arrived: queue.Queue[list[EditLine] | InputError | None] = queue.Queue(16)
        self._waiting: list[EditLine] = []
        self._end: InputError | bool = False
        threading.Thread(target=self._read, args=[pipe], name="edits", daemon=True).start()

    def take(self, wait: float | None) -> list[EditLine] | None:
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
                blocks = iter(lambda: file.read(2**16), b"")
                for lines in _whole_lines(_as_text(blocks, self._encoding)):
                    self._arrived.put(list(_numbered(lines, count + 1)))
                    count += len(lines)
        except (OSError, ValueError, LookupError) as error:
            self._arrived.put(InputError(f"{self.name}, line {count + 1}: {error}"))
        self._arrived.put(None)


def _as_text(blocks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    """Bad bytes are kept, so that only their own line is refused."""
    first = next(blocks, b"")
    if (marked := json.detect_encoding(first)) != "utf-8" or encoding is None:
        encoding = marked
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


def _numbered(lines: Iterable[bytes], first: int = 1) -> Iterator[EditLine]:
    return (EditLine(number, text) for number, text in enumerate(lines, first) if text.strip())
