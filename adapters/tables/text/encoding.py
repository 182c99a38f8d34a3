"""Text in any encoding to UTF-8, which is all that the readers know.

chardet tells the encoding, from a byte-order mark, an XML declaration or the bytes themselves.
Unicode is told for sure. A legacy code page is only a guess, since "Sète" in the Western one is
"Sčte" in the Central European, so the user is shown a sample of what it gives.
"""

import codecs
import re

from kdst_stream.adapters.tables.text.unpacking import SourceFile
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

_MARKED = "utf-8-sig", "utf-16", "utf-32"
_UNICODE = "ascii", "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", *_MARKED
# What Windows and Unix save in. Each further candidate would only be one more wrong guess.
_CODE_PAGES = (
    *(f"cp125{number}" for number in range(9)),
    *(f"iso8859-{number}" for number in (1, 2, 5, 7, 9, 15)),
    *("cp874", "cp932", "euc-jp", "gb18030", "big5", "cp949", "koi8-r"),
)
_TELLING_BYTE = re.compile(rb"[\0\x80-\xff]")
_CONTEXT = 100  # bytes
_DOS_END = b"\x1a"


def as_utf8(source: SourceFile, encoding: str | None, note: Progress) -> SourceFile:
    """The same text in UTF-8, with no byte-order mark and no DOS end-of-file mark."""
    name, data = source
    encoding, flag = encoding_of(source, encoding, note), option("encoding")
    try:
        data = data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{name}: unknown encoding {encoding!r}; see {flag}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise undecodable(f"{name}, line {line}", encoding) from None
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{name}, line {line}: holds a NUL byte; if it is text, name its {flag}")
    return SourceFile(name, data.removeprefix(codecs.BOM_UTF8).removesuffix(_DOS_END))


def undecodable(place: str, encoding: str) -> InputError:
    return InputError(f"{place}: not {encoding} text; mend it, or name its {option('encoding')}")


def encoding_of(source: SourceFile, given: str | None, note: Progress, unit: str = "line") -> str:
    """A byte-order mark outranks the user, whose one word is for all the files of a run."""
    if source.data.isascii() and b"\0" not in source.data:
        return given or "utf-8"  # chardet would say the same, after a tenth of a second to load
    import chardet

    sample = _sample(source.data)
    verdict = chardet.detect(
        sample,
        max_bytes=len(sample) + 1,
        include_encodings=_UNICODE + _CODE_PAGES,
        compat_names=False,
    )
    found = verdict["encoding"] or "utf-8"  # to chardet, a few control characters make it no text
    if given and found not in _MARKED:
        return given
    if found not in _UNICODE:
        _show_guess(source, found, note, unit)
    return found


def _sample(data: bytes) -> bytes:
    """The file's opening, and all from its first accent on: chardet weighs only the first 16 KB."""
    first = _TELLING_BYTE.search(data)
    resumed = max((first.start() if first else 0) - _CONTEXT, _CONTEXT)
    return (data[:_CONTEXT] + data[resumed:]).removesuffix(_DOS_END)


def _show_guess(source: SourceFile, encoding: str, note: Progress, unit: str) -> None:
    """A file that is mostly UTF-8 is refused, since any code page would garble those names."""
    numbered = enumerate(source.data.splitlines(), 1)
    accented = {number: line for number, line in numbered if not line.isascii()}
    legacy = [n for n, line in accented.items() if line.decode(errors="ignore").encode() != line]
    if not legacy:  # it declares a code page, and says nothing that depends on it
        return
    place, flag = f"{source.name}, {unit} {legacy[0]}", option("encoding")
    if 2 * len(legacy) <= len(accented):
        raise InputError(f"{place}: not UTF-8, unlike other {unit}s; mend it, or use {flag}")
    text = b" ".join(accented[number] for number in legacy[:20]).decode(encoding, "replace")
    words = dict.fromkeys(word for word in re.split(r"[\0-?]+", text) if not word.isascii())
    shown = " ".join(words)[:40]
    note(f"{place}: not UTF-8, so read as {encoding}. If {shown!r} is wrong, use {flag}")
