"""Where compiled kernels are kept.

Numba's own cache looks only at the file that defines a kernel, though the machine code holds its
callees too. Ours keeps a module's kernels in a folder named for the digest of that module and of
every module of ours that it imports, however indirectly. So no change can leave old code in use.

Numba also trusts its files, and would run garbled machine code. Ours end in a checksum, and one
that fails it counts as absent: the kernel is compiled again and the file replaced.
"""

import functools
import hashlib
import io
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import caching

_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from kdst_stream\.([\w.]+) import", re.MULTILINE)


@functools.cache
def folder() -> Path | None:
    """The first place that can be written to, or None."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = [_PACKAGE / "__pycache__", platformdirs.user_cache_path("kdst-stream")]
    for place in [Path(chosen), *usual] if chosen else usual:
        try:
            (place / "kernels").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place / "kernels").close()
        except OSError:
            continue
        return place / "kernels"
    return None


@functools.cache
def digest(module: Path) -> str:
    """Of a module's source and of all that it imports of ours."""
    sources, waiting = dict[Path, bytes](), [module, Path(__file__)]  # it sets the files' format
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file():
            sources[path] = _source(path)
            imported = (name.decode().replace(".", "/") for name in _IMPORT.findall(sources[path]))
            waiting += (_PACKAGE / f"{name}.py" for name in imported)
    placed = (os.path.relpath(path, _PACKAGE).encode() + text for path, text in sources.items())
    return hashlib.sha256(b"\0".join(sorted(placed))).hexdigest()[:20]  # pickles name modules


@functools.cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        module = Path(self._py_file)
        return f"{folder()}{os.sep}{module.stem}-{digest(module)}"

    def get_source_stamp(self) -> str:
        return digest(Path(self._py_file))


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's index, and a numbered file of machine code for each signature in it.

    Each file of code holds its key too. A new index numbers them anew, and two processes may take
    the same number at once, so the index alone could lead to the code for other types.
    """

    def save(self, key: object, code: object) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            super().save(key, (key, code))

    def load(self, key: object) -> object:
        saved_key, code = super().load(key) or (None, None)
        return code if saved_key == key else None

    def _load_index(self) -> object:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> object:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(_with_checksum(content.getvalue()))  # pickle ignores what follows its end


def _with_checksum(content: bytes) -> bytes:
    return content + hashlib.sha256(content).digest()


def _is_whole(path: str) -> bool:
    try:
        saved = Path(path).read_bytes()
    except OSError:
        return False
    return saved == _with_checksum(saved[: -hashlib.sha256().digest_size])


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)


def keep(dispatcher: Any, function: Callable[..., object]) -> None:
    """Have a kernel's machine code kept on disk, if there is anywhere to keep it."""
    if dispatcher is not function and folder():  # they are the same under NUMBA_DISABLE_JIT
        dispatcher._cache = _Cache(function)
