"""How names stay text in a spreadsheet and in XML. Each escape is undone when a file is read."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_ESCAPED = r"x(00[01][0-9A-F]|005F|FFF[EF])_"
_NOT_IN_XML = re.compile(rf"[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?={_ESCAPED})")


def guard_formula(name: str) -> str:
    """Put the apostrophe that spreadsheets take for "this is text" before what could be a formula.

    >>> guard_formula("=1+1"), guard_formula("-5"), unguard_formula("'=1+1")
    ("'=1+1", '-5', '=1+1')
    """
    return f"'{name}" if _FORMULA.match(name) and not _NEGATIVE_NUMBER.fullmatch(name) else name


def unguard_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def escape_controls(name: str) -> str:
    r"""Write the characters that XML cannot hold as Office Open XML does.

    >>> escape_controls("a\x1b")
    'a_x001B_'
    """
    return _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", name)


def unescape_controls(text: str) -> str:
    return re.sub(f"_{_ESCAPED}", lambda match: chr(int(match[1], 16)), text)
