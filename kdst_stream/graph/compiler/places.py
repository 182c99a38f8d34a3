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
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[2]
_COMPILER = Path(__file__).with_name("dispatch.py")  # all machine code depends on it too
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
    sources, waiting = dict[Path, bytes](), [module, _COMPILER]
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
