"""Text in any encoding to UTF-8.

What a file marks is believed. Otherwise valid UTF-8 is UTF-8, and anything else is in a legacy
code page, which no file names: the likeliest is used, and the user is shown what it gives.
"""

import codecs
import re

from kdst_stream.adapters.tables.text.unpacking import SourceFile
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_CODE_PAGES = [*(f"cp125{n}" for n in range(8)), "cp932", "gb18030", "big5", "cp949", "cp850"]
_ODD = "[£¤¥¦¨¬¯±³¶¹¼¾¿ŒŠŸš]"  # in a Western word


def as_utf8(source: SourceFile, encoding: str | None, note: Progress) -> SourceFile:
    """The same text in UTF-8, with no byte-order mark and no DOS end-of-file mark."""
    (name, data), flag = source, option("encoding")
    encoding = _marked(data) or encoding or _declared(data)
    if encoding is None and not _is_utf8(data):
        encoding = _code_page(source, note)
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"{name}: unknown encoding {encoding!r}; see {flag}") from None
        except UnicodeError as error:
            raise InputError(f"{name}: not {encoding} text ({error}); see {flag}") from None
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{name}, line {line}: holds a NUL byte; if it is text, name its {flag}")
    return SourceFile(name, data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"))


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


def _code_page(source: SourceFile, note: Progress) -> str:
    (name, data), flag = source, option("encoding")
    numbered = enumerate(data.splitlines(), 1)
    lines = {number: line for number, line in numbered if not line.isascii()}
    foreign = [number for number, line in lines.items() if not _is_utf8(line)]
    place = f"{name}, line {foreign[0]}"
    if 2 * len(foreign) <= len(lines):
        raise InputError(f"{place}: not UTF-8, unlike other lines; mend it, or use {flag}")
    text = b" ".join(lines[number][:10_000] for number in foreign[:1000])
    words = b" ".join(word for word in re.split(rb"[\0-?]+", text) if not word.isascii())
    encoding = "cp1252" if _looks_western(words) else _likeliest(words)
    if encoding is None:
        raise InputError(f"{place}: not UTF-8; name its code page with {flag}")
    sample = words.decode(encoding, "replace")[:40]
    note(f"{place}: not UTF-8, so read as {encoding}. If {sample!r} is wrong, use {flag}")
    return encoding


def _looks_western(words: bytes) -> bool:
    """Other code pages, read as this one, give runs of accents or symbols among letters."""
    text = words.decode("cp1252", "replace").replace("\N{NO-BREAK SPACE}", " ")
    return not re.search(rf"[^\0-\x7f]{{3}}|\ufffd|{_ODD}[^\s(\[\])]|[^\s(\[]{_ODD}", text)


def _likeliest(words: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return None if best is None else best.encoding
