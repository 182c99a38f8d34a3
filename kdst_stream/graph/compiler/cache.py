"""The files of compiled kernels.

Numba trusts its files, and would run garbled machine code. Ours end in a checksum, and one
that fails it counts as absent: the kernel is compiled again and the file replaced.
"""

import hashlib
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import caching

from kdst_stream.graph.compiler.places import digest, folder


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

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it needs to compile, which loading has no use for."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def keep(dispatcher: Any, function: Callable[..., object]) -> None:
    """Have a kernel's machine code kept on disk, if there is anywhere to keep it."""
    if folder():
        dispatcher._cache = _Cache(function)
