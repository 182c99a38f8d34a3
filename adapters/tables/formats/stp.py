"""SteinLib's STP format, and PACE's, which is the same without the first line.

`E` is an undirected link and `A` a directed one. Numbers after the cost are not read. The counts
that a file declares are checked, since a file that was cut short would be a valid smaller one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table, texts
from kdst_stream.adapters.tables.text.unpacking import MAX_NODES, SourceFile
from kdst_stream.model.errors import InputError

# The keywords of each section that is read, with the number of values that each needs.
_KEYWORDS = {
    "graph": {"nodes": 1, "edges": 1, "arcs": 1, "e": 3, "a": 3},
    "terminals": {"terminals": 1, "root": 1, "t": 1},
    "coordinates": {"dd": 3},
}


class _Statement(NamedTuple):
    number: int
    keyword: str
    values: list[str]


def read_stp(source: SourceFile, settings: FileSettings) -> Contents:
    name = source.name
    found: defaultdict[str, list[_Statement]] = defaultdict(list)
    for line in _lines(source):
        kind = {"e": "link", "a": "link", "arcs": "edges"}.get(line.keyword, line.keyword)
        found[kind].append(line)
    if not found["nodes"]:
        raise InputError(f"{name}: found no SECTION Graph with a count of Nodes")
    size = _whole(name, found["nodes"][0], 0, 0, MAX_NODES)
    _check_count(name, found["edges"], len(found["link"]))
    _check_count(name, found["terminals"], len(found["t"]), spare=len(found["root"]))

    def nodes(kind: str, position: int = 0) -> list[str]:
        return [str(_whole(name, line, position, 1, size)) for line in found[kind]]

    links = {
        "source": nodes("link"),
        "target": nodes("link", 1),
        "cost": [line.values[2] for line in found["link"]],
        "undirected": [str(line.keyword == "e") for line in found["link"]],
    }
    ids, terminals = list(map(str, range(1, size + 1))), set(nodes("t"))
    facts = {"id": ids, "terminal": [str(node in terminals) for node in ids]}
    if points := dict(zip(nodes("dd"), found["dd"], strict=True)):
        for axis, role in (1, "x"), (2, "y"):
            facts[role] = [points[node].values[axis] if node in points else "" for node in ids]
    roots = list(dict.fromkeys(nodes("root"))) or nodes("t")[:1]
    return Contents(
        _table(name, links, lambda row: f"line {found['link'][row].number}"),
        _table(name, facts, lambda row: f"node {row + 1}"),
        roots=roots[:1] if settings.literal else roots,
        from_sheet=False,
    )


def _table(name: str, columns: dict[str, list[str]], place: Callable[[int], str]) -> Table:
    cells = list(map(texts, columns.values()))
    return Table(name, list(columns), len(cells[0]), cells.__getitem__, place)


def _lines(source: SourceFile) -> Iterator[_Statement]:
    section = ""
    for number, text in enumerate(source.data.splitlines(), 1):
        keyword, *values = text.decode().partition("#")[0].lower().split() or [""]
        if keyword in ("section", "end", "eof"):
            section = " ".join(values) if keyword == "section" else ""
        elif needed := _KEYWORDS.get(section, {}).get(keyword):
            if len(values) < needed:
                raise InputError(f"{source.name}, line {number}: expected {needed} numbers")
            yield _Statement(number, keyword, values)
        elif keyword and section in ("graph", "terminals"):
            raise InputError(f"{source.name}, line {number}: cannot use {keyword.upper()!r} lines")


def _whole(name: str, line: _Statement, position: int, least: int, most: int) -> int:
    text = line.values[position]
    if not (text.isdecimal() and len(text) < 19 and least <= int(text) <= most):
        raise InputError(
            f"{name}, line {line.number}: expected a number from {least} to {most:,}, not {text!r}"
        )
    return int(text)


def _check_count(name: str, counts: list[_Statement], listed: int, spare: int = 0) -> None:
    declared = sum(_whole(name, line, 0, 0, 10**12) for line in counts)
    if counts and declared > listed + spare:
        raise InputError(
            f"{name}, line {counts[0].number}: declares {declared} {counts[0].keyword} "
            f"but lists {listed}; was the file cut short?"
        )
