"""Networks from files and from Python objects."""

import os
import re
import shlex
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from kdst_stream.adapters.files import read_file, read_nodes
from kdst_stream.adapters.frames import frame_table, from_frame, is_frame
from kdst_stream.adapters.graphs import from_networkx, is_graph
from kdst_stream.adapters.tables.settings import TRENCH, Decimal, FileSettings, Format
from kdst_stream.ingest.doubles import Listing, find_doubles, rows_of, without_doubles
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Mirrors, Repeats

_COLUMN_FLAGS = re.compile(r"(?: ?--column \w+=(?:'[^']*'|[^\s;,)]*[^\s;,.)]|))+")
_AVOID_FLAGS = re.compile(r"(?: ?--avoid (?:'[^']*'(?:\"'\"'[^']*')*|\S+=[^\s;,]+))+")
_OF_SOLVE = "|".join([
    "mirrors", "repeats", "pay", "delay", "risk-groups", "site-cost", "max-delay", "terminals",
    "root", "existing", "protected", "avoid",
])  # fmt: skip
_OF_COLUMNS = "existing|delay|protected|risk-groups"
_OF_READING = "format|decimal|ignore|group-separator|sheet|encoding|crs|trench"
_VALUE = r"'[^']*'|merge|keep|once|point|comma|edgelist|matrix|trenches|EPSG:\d+"


def read_network(
    path: "str | Path | Any",
    *,
    nodes: "str | Path | Any | None" = None,
    undirected: bool | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    sheet: str | None = None,
    mirrors: Mirrors | None = None,
    format: Format | None = None,
    repeats: Repeats | None = None,
    group_separator: str | None = None,
    crs: str | None = None,
    trench: float = TRENCH,
    ignore: Iterable[str] | str = (),
    exact_names: bool = False,
    partial: bool = False,
    as_drawn: bool = False,
) -> Network:
    """Read a file in any format that the commands read, a pandas DataFrame or a NetworkX graph.

    The keywords are the command line's flags; `columns` maps roles to names, and `nodes` may be a
    DataFrame too. What had to be assumed, such as costs for a file that has none, is given as a
    warning.
    """
    settings = FileSettings(
        nodes=None if nodes is None or is_frame(nodes) else Path(nodes),
        undirected=undirected,
        columns={role: str(name) for role, name in (columns or {}).items()},
        format=format,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        mirrors=mirrors,
        repeats=repeats,
        group_separator=group_separator,
        crs=crs,
        trench=trench,
        ignore=(ignore,) if isinstance(ignore, str) else tuple(ignore),
        exact_names=exact_names,
        partial=partial,
        as_drawn=as_drawn,
    )
    network, notes = _read(path, nodes, settings)
    ambiguities = network.reading.ambiguities
    for note in (
        *notes,
        *(in_python(ambiguity.text) for ambiguity in ambiguities if ambiguity.harmless),
    ):
        warnings.warn(note, stacklevel=2)
    return _with(
        network, ambiguities=[ambiguity for ambiguity in ambiguities if not ambiguity.harmless]
    )


def as_network(
    source: Any,
    cost: str | None,
    mirrors: Mirrors | None = None,
    saved: Mapping[str, Any] | None = None,
    given: Mapping[str, Any] | None = None,
) -> Network:
    """What `solve` was given, as a network.

    `saved` has the choices that a design was read with, and `given` those of this call.
    """
    notes: list[str] = []
    now = {name: value for name, value in {"mirrors": mirrors, **(given or {})}.items() if value}
    choices = {**(saved or {}), **now}
    if isinstance(source, Network):
        if cost is not None:
            raise InputError("cost= names an attribute of a graph; a Network has its costs")
        network = _read_again(source, FileSettings(**choices), lambda x: notes.append(in_python(x)))
        for name in (saved or {}).keys() - {"mirrors", "repeats", "exact_names", "literal"}:
            if network.reading.choices.get(name) != choices[name]:
                keyword = f"{name}={choices[name]!r}"
                notes.append(f"the design's network was read with read_network({keyword})")
    elif is_frame(source) or is_graph(source):
        columns = {**choices.pop("columns", {}), **({} if cost is None else {"cost": cost})}
        network, notes = _read(source, None, FileSettings(columns=columns, **choices), True)
    else:
        raise InputError(
            f"expected a NetworkX graph, a DataFrame or a Network, not {type(source).__name__}; "
            "see Network.from_columns and read_network"
        )
    for note in notes:
        warnings.warn(note, stacklevel=4)
    return network


def _read_again(network: Network, settings: FileSettings, note: Progress) -> Network:
    """With these choices too. A reader has applied the defaults already; `from_columns` has not."""
    reading, mirrors, repeats = network.reading, settings.mirrors, settings.repeats
    if mirrors == "keep" and reading.merged:
        raise InputError('its mirrors are merged already; give mirrors="keep" to read_network')
    if not reading.source or (mirrors and not reading.mirrors) or repeats:
        is_open = not reading.source or reading.twins
        unasked: Listing | None = reading.mirrors or (None if is_open else "apart")
        rows = rows_of(network)._replace(made=not reading.source)
        is_settled = reading.choices.get("repeats")
        doubles = find_doubles(rows, mirrors or unasked, repeats or is_settled)
        # What a reader has found to be two links stays so.
        doubted = {link for ids in reading.twins for link in ids}
        twins = [rows for rows in doubles.twins if network.link_ids[rows[0]] in doubted]
        network = without_doubles(network, replace(doubles, twins=twins), note)
    further = {name: getattr(settings, name) for name in ("repeats", "exact_names", "literal")}
    choices = {**reading.choices, **{name: value for name, value in further.items() if value}}
    settled = reading.settled | {"names"} if settings.exact_names else reading.settled
    return _with(network, choices=choices, settled=settled)


def _with(network: Network, **facts: Any) -> Network:
    return replace(network, reading=replace(network.reading, **facts))


@contextmanager
def in_python_errors(source: object = None) -> Iterator[None]:
    """Bad input in this block names keywords, and not flags. A `Network` has its costs already."""
    try:
        yield
    except InputError as error:
        error.args = (in_python(str(error), for_solve=not isinstance(source, Network)),)
        raise


def in_python(message: str, for_solve: bool = False) -> str:
    """A message with its flags as keywords. Given a graph or a frame, `solve` has `cost=`.

    >>> in_python("use --column source=From --column target='To site' or --mirrors keep")
    "use read_network(columns={'source': 'From', 'target': 'To site'}) or mirrors='keep'"
    """
    message = _COLUMN_FLAGS.sub(lambda flags: _as_columns(flags, for_solve), message)
    message = _AVOID_FLAGS.sub(_as_rules, message)
    message = re.sub(
        rf"(--ignore|(?:use|or) --(?:{_OF_COLUMNS})) ([\w.,:/+%@=-]*[\w%])", r"\1 '\2'", message
    )
    message = re.sub(rf"--({_OF_SOLVE})=", lambda off: off[1].replace("-", "_") + "=''", message)
    message = re.sub(r"--(as-drawn|partial)\b", _as_switch, message)
    message = message.replace("--exact-names", "exact_names=True")
    flag = rf"--({_OF_SOLVE}|{_OF_READING})\b(?: ({_VALUE})(?!\w))?"
    message = re.sub(flag, _as_keyword, message).replace("--trees", "trees=True")
    message = message.replace("--undirected", "read_network(undirected=True)")
    return message.replace("--directed", "read_network(undirected=False)")


def _as_switch(flag: re.Match[str]) -> str:
    return f"read_network({flag[1].replace('-', '_')}=True)"


def _as_keyword(flag: re.Match[str]) -> str:
    name, value = flag[1], flag[2] or ""
    keyword = name.replace("-", "_") + "=" + (repr(value) if value[:1].isalpha() else value)
    if re.fullmatch(_OF_SOLVE, name):
        return keyword
    return f"read_network({keyword}{'' if value else '...'})"


def _as_rules(flags: re.Match[str]) -> str:
    try:
        rules = shlex.split(flags[0])[1::2]
    except ValueError:
        return flags[0]
    return f"{' ' * flags[0].startswith(' ')}avoid={rules}"


def _as_columns(flags: re.Match[str], for_solve: bool) -> str:
    try:
        words = shlex.split(flags[0])
    except ValueError:
        return flags[0]
    columns = {role: name for role, _, name in (word.partition("=") for word in words[1::2])}
    space = " " if flags[0].startswith(" ") else ""
    if columns.keys() == {"cost"} and for_solve:
        return f"{space}cost={columns['cost']!r}"
    return f"{space}read_network(columns={columns})"


def _read(
    source: Any, nodes: Any, settings: FileSettings, for_solve: bool = False
) -> tuple[Network, list[str]]:
    notes: list[str] = []
    note = notes.append
    if not (is_frame(source) or is_graph(source)):
        if not isinstance(source, str | os.PathLike):
            kind = type(source).__name__
            raise InputError(f"expected a path, a DataFrame or a NetworkX graph, not {kind}")
        table = frame_table(nodes, "nodes", settings.columns) if is_frame(nodes) else None
        return read_file(Path(source), table or read_nodes(settings, note), settings, note), notes
    try:
        table = frame_table(nodes, "nodes", settings.columns) if is_frame(nodes) else None
        reader = from_frame if is_frame(source) else from_networkx
        network = reader(source, settings, table or read_nodes(settings, note), note)
    except InputError as error:
        raise InputError(in_python(str(error), for_solve)) from None
    return network, [in_python(note, for_solve) for note in notes]
