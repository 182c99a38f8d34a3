"""A file's column as the values of a property.

A file has text, which is read as a number or a list only when a term names it. A property has one
type for good, and the file's decimal mark and separator do not go along. So a column is converted
where that loses nothing, or where a term or its name says what it is. All else stays text, since
the id 007 is not 7, and the site AMS1 is not one AMS.
"""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Literal, TypeAlias

from kdst_stream.adapters.neo4j.changing.properties import storable
from kdst_stream.ingest.meanings import holds_groups, likely_meaning, words_of
from kdst_stream.model.columns import Column, Merged, Separated, amounts, groups_of, truths
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import YES_OR_NO, YesOrNo
from kdst_stream.model.words import is_blank, truth

Use: TypeAlias = YesOrNo | Literal["delay", "site_cost", "risk_groups", "avoid"]

_QUANTITIES = "delay", "cost", "reverse cost", "length", "capacity"
_OF_A_CODE = re.compile(r"\b(ids?|code|ref|no|nr|number|port|interface|version|vlan|groups?)\b")
_CODE = re.compile(r"\+|-?0\d|.*\d{16}|.*\d[eE]\d|\D*$")  # +44, 007, 12E3; or no number at all
_EXACT = re.compile(r"0|-?[1-9]\d{0,14}|-?(0|[1-9]\d{0,14})\.\d{0,16}[1-9]", re.ASCII)
_MEASURE = re.compile(  # 1,2,3 and 101 102 are not, since they may be lists
    r"[$€£¥₹]? ?-?(\d+|\d+[.,]\d+|[\d,]+\.\d+|[\d.]+,\d+)([eE][+-]\d+)?"
    r" ?([$€£¥₹]|[mµμun]s|k?m|mi|ft|EUR|USD|GBP|CHF|[kMGT]bps)?"
)
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_LONGEST_NAME = 1000


def property_name(column: str) -> str:
    """Names travel as parameters, so Neo4j takes nearly any."""
    return _UNSTORABLE.sub("\ufffd", column[:_LONGEST_NAME])


def values_for(use: Use | None, name: str, column: Column) -> list[Any]:
    """None where there is no value. A cell that is unfit for its use raises InputError."""
    if use in ("delay", "site_cost"):
        empty = 0.0 if use == "site_cost" else None
        return list(map(plain, amounts(column, name, empty).tolist()))
    if use in YES_OR_NO:
        return list(truths(column, name).tolist())
    cells = column.values()
    if use == "risk_groups" or (use is None and _holds_groups(name, cells)):
        return [list(groups_of(cell)) for cell in cells]
    values = _as_written(cells) if use == "avoid" else _guessed(name, column, cells)
    is_empty = all(value is None for value in values)
    return [""] * len(cells) if is_empty else values  # so that a term still finds the property


def _holds_groups(name: str, cells: Sequence[object]) -> bool:
    """Not so a `duct` that says yes."""
    if not holds_groups(name):
        return False
    texts = {str(cell).lower() for cell in cells if not is_blank(cell)}
    return not (texts and texts <= {"yes", "no", "true", "false"})


def _guessed(name: str, column: Column, cells: Sequence[object]) -> list[Any]:
    values = _as_written(cells)
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {bool} or kinds <= {int, float}:
        return values
    texts = {str(part) for part in _parts(cells) if not is_blank(part)}
    if likely_meaning(name) in YES_OR_NO and None not in map(truth, texts):
        return list(truths(column, name).tolist())
    if _are_amounts(name, texts):
        with suppress(InputError):
            return [None if x != x else storable(plain(x)) for x in column.numbers().tolist()]
    return values


def _are_amounts(name: str, texts: set[str]) -> bool:
    if _OF_A_CODE.search(" ".join(words_of(name))):
        return False
    if likely_meaning(name) in _QUANTITIES:
        return True
    return all(_MEASURE.fullmatch(text) and not _CODE.match(text) for text in texts)


def _parts(cells: Sequence[object]) -> Iterator[object]:
    for cell in cells:
        yield from cell if isinstance(cell, Merged) else [cell]


def _as_written(cells: Sequence[object]) -> list[Any]:
    """Text becomes numbers, or true and false, only if all of it would be written back the same."""
    texts = {cell for cell in cells if type(cell) is str}
    said = {text for text in texts if text.strip()}
    known: dict[str, object] = dict.fromkeys(texts)
    if all(map(_EXACT.fullmatch, said)):
        known |= {text: float(text) if "." in text else int(text) for text in said}
    elif {text.lower() for text in said} <= {"true", "false"}:
        known |= {text: truth(text) for text in said}
    else:
        known |= {text: _text(text) for text in said}
    return [known[cell] if type(cell) is str else _value(cell) for cell in cells]


def _value(cell: object) -> object:
    if isinstance(cell, Merged):
        return ["" if is_blank(part) else ";".join(groups_of(part)) for part in cell]
    if is_blank(cell):
        return None
    if isinstance(cell, Separated) and cell.separator in cell:
        return list(groups_of(cell))
    if isinstance(cell, list | tuple):
        is_of_numbers = all(type(member) in (int, float) for member in cell)
        return storable(cell) if is_of_numbers else [_text(x) for x in cell if x is not None]
    return storable(cell) if type(cell) in (bool, int, float) else _text(cell)


def _text(cell: object) -> str:
    """A property cannot be nested."""
    is_nested = isinstance(cell, dict | list)
    text = json.dumps(cell, ensure_ascii=False, default=str) if is_nested else str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()
