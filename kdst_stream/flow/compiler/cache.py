"""Where compiled kernels are kept.

Numba's own cache looks only at the file that defines a kernel, though the machine code holds its
callees too. Ours keeps a module's kernels in a folder named for the digest of that module and of
every module of ours that it imports, however indirectly. So no change can leave old code in use.
"""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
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
    sources, waiting = dict[Path, bytes](), [module]
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = _source(path)
            imported = (name.decode().replace(".", "/") for name in _IMPORT.findall(sources[path]))
            waiting += (_PACKAGE / f"{name}.py" for name in imported)
    return hashlib.sha256(b"\0".join(sorted(sources.values()))).hexdigest()[:20]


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


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files


def keep(dispatcher: Any, function: Callable[..., object]) -> None:
    """Have a kernel's machine code kept on disk, if there is anywhere to keep it."""
    if dispatcher is not function and folder():  # they are the same under NUMBA_DISABLE_JIT
        dispatcher._cache = _Cache(function)
