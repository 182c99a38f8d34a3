"""GML, as the Topology Zoo and NetworkX write it.

NetworkX's reader is not used, because it refuses parallel edges with no multigraph flag, and text
that is not ASCII.
"""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from kdst_stream.adapters.tables.formats.keys import graph_contents
from kdst_stream.adapters.tables.table import Contents, Record
from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_nesting
from kdst_stream.model.errors import InputError
from kdst_stream.model.words import truth

_TOKEN = re.compile(r'"[^"]*"|#[^\r\n]*|[\[\]"]|[^\s\[\]"]+|\r\n?|\n')
_ENTITY = re.compile(r"&(?:#(\d{1,7})|#x[0-9A-Fa-f]{1,6}|\w+);")


class _Repeated(list[str]):
    """The values of a key that is repeated, as NetworkX writes a list. As text, it is the last."""

    def __str__(self) -> str:
        return self[-1]


class _Brackets(NamedTuple):
    """What stands between two brackets."""

    key: str
    line: int
    values: dict[str, Any]
    lists: list["_Brackets"]

    def add(self, key: str, value: str) -> None:
        if (earlier := self.values.get(key)) is None:
            self.values[key] = value
        elif isinstance(earlier, _Repeated):
            earlier.append(value)
        else:
            first = [] if earlier == "_networkx_list_start" else [earlier]
            self.values[key] = _Repeated([*first, value])

    def named(self, key: str) -> list["_Brackets"]:
        return [child for child in self.lists if child.key == key]


def read_gml(source: SourceFile, chosen: Mapping[str, str]) -> Contents:
    graphs = _parse(source).named("graph")
    if len(graphs) != 1:
        raise InputError(f"{source.name}: expected one GML graph [ ... ], found {len(graphs)}")
    graph = graphs[0]
    nodes, edges = ([_record(entry) for entry in graph.named(key)] for key in ("node", "edge"))
    if (directed := truth(said := str(graph.values.get("directed", 0)))) is None:
        raise InputError(f"{source.name}: directed must be 0 or 1, not {said[:40]!r}")
    roots = [str(graph.values["root"])] if "root" in graph.values else []
    contents = graph_contents(source.name, nodes, edges, roots, chosen)
    return replace(contents, undirected=not directed)


def _record(entry: _Brackets) -> Record:
    drawn = {
        axis: graphics.values[axis]
        for graphics in entry.named("graphics")
        for axis in "xy"
        if axis in graphics.values
    }
    return Record(f"line {entry.line}", drawn | entry.values)


def _parse(source: SourceFile) -> _Brackets:
    open_lists = [_Brackets("", 0, {}, [])]
    tokens = _tokens(source.data.decode())
    for line, key in tokens:
        place = f"{source.name}, line {line}"
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        _, value = next(tokens, (line, "]"))
        if not (key[0].isalpha() or key[0] == "_") or value in ("]", '"'):
            raise InputError(f"{place}: expected a GML key and its value at {key[:40]!r}")
        if value == "[":
            check_nesting(place, len(open_lists))
            entry = _Brackets(key.lower(), line, {}, [])
            open_lists[-1].lists.append(entry)
            open_lists.append(entry)
        else:
            open_lists[-1].add(key.lower(), _ENTITY.sub(_character, value.strip('"').strip()))
    if len(open_lists) > 1:
        line = open_lists[-1].line
        raise InputError(f"{source.name}, line {line}: this [ is never closed; is the file whole?")
    return open_lists[0]


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] not in "#\r\n":
            yield line, token
        line += token.count("\n") or token == "\r"


def _character(entity: re.Match[str]) -> str:
    """HTML's rules drop control characters, which NetworkX writes by number like any other."""
    if entity[1] and 0 < int(entity[1]) < 0xA0:
        return chr(int(entity[1]))
    return html.unescape(entity[0])
