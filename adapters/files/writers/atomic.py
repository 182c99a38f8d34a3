"""Write a file so that it is either whole or as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO, cast

from kdst_stream.model.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A new file that takes the place of `path` if the block ends well.

    A path that cannot be written fails on entry, before any long work that the block does.
    """
    if path.exists() and not path.is_file():  # a pipe or a device has no old contents to keep
        with _opened(path, "w", path) as file:
            yield file
        return
    final = path.resolve()
    draft = final.with_name(f".kdst-{secrets.token_hex(6)}.tmp")
    try:
        with _opened(draft, "x", path) as file:
            if final.exists():
                shutil.copymode(final, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(final)
    finally:
        if draft.exists():
            draft.unlink()


def _opened(path: Path, mode: str, shown: Path) -> TextIO:
    try:
        return cast(TextIO, path.open(mode, encoding="utf-8", newline=""))
    except OSError as error:
        raise InputError(f"cannot write {shown}: {error.strerror}") from None
