"""Text in any encoding to UTF-8.

What a file marks is believed. Otherwise valid UTF-8 is UTF-8, and anything else is in a legacy
code page, which no file names: a likely one is used and announced, and an unclear one is refused.
"""

import codecs
import re

from kdst_stream.adapters.files.source import Source
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "big5", "cp949"]


def as_utf8(source: Source, encoding: str | None, note: Progress) -> Source:
    """The same text in UTF-8, with no byte-order mark and no DOS end-of-file mark."""
    name, data = source
    encoding = _marked(data) or encoding or _declared(data)
    if encoding is None and not _is_utf8(data):
        encoding = _code_page(source, note)
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"{name}: unknown encoding {encoding!r}; see --encoding") from None
        except UnicodeError as error:
            raise InputError(f"{name}: not {encoding} text ({error}); see --encoding") from None
    if b"\0" in data:
        raise InputError(f"{name}: not a text file; if it is one, name its --encoding")
    return Source(name, data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"))


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _declared(data: bytes) -> str | None:
    """UTF-16 shows in the zero halves of its ASCII characters, and XML names its encoding."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_DECLARATION.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _code_page(source: Source, note: Progress) -> str:
    name, data = source
    lines = [(n, line) for n, line in enumerate(data.splitlines(), 1) if not line.isascii()]
    sample = b"\n".join(line for _, line in lines[:1000])
    number, line = next((n, line) for n, line in lines if not _is_utf8(line))
    if any(_is_utf8(line) for _, line in lines) and _mostly_utf8(sample):
        raise InputError(f"{name}, line {number}: not UTF-8, unlike other lines; see --encoding")
    if _looks_western(sample.decode("cp1252", "replace")):
        shown = line.decode("cp1252", "replace").strip()[:60]
        note(f"{name} is not UTF-8; read as cp1252 ({shown!r}). If that is wrong, use --encoding")
        return "cp1252"
    raise InputError(f"{name}, line {number}: not UTF-8; name its code page with --encoding")


def _mostly_utf8(sample: bytes) -> bool:
    lines = sample.splitlines()
    return 2 * sum(map(_is_utf8, lines)) >= len(lines)


def _looks_western(text: str) -> bool:
    """Other code pages, read as this one, give runs of accents or symbols inside words."""
    return not re.search(r"[^\0-\x7f]{3}|\ufffd|[£¥³¹¼¾¿¯ŒŸ][a-zà-ÿ]|[a-zà-ÿ][£¥³¹¼¾¿¯ŒŸ]", text)
