"""Networks from files and from Python objects."""

import os
import re
import shlex
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from kdst_stream.adapters.files import FileSettings
from kdst_stream.adapters.files.reading import read_file, read_nodes
from kdst_stream.adapters.files.settings import TRENCH, Decimal, Format
from kdst_stream.adapters.frames import frame_table, from_frame, is_frame
from kdst_stream.adapters.graphs import from_networkx, is_graph
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.mirrors import settle_mirrors
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Doubt, Mirrors, Repeats

_COLUMN_FLAGS = re.compile(r"(?: ?--column \w+=(?:'[^']*'|[^\s;,)]*[^\s;,.)]|))+")
_AVOID_FLAGS = re.compile(r"(?: ?--avoid (?:'[^']*'(?:\"'\"'[^']*')*|\S+=[^\s;,]+))+")
_OF_SOLVE = (
    "mirrors|pay|delay|risk-groups|site-cost|max-delay|terminals|root|existing|protected|avoid"
)
_OF_READING = "format|decimal|repeats|group-separator|sheet|encoding|crs|trench"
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
    later = [doubt for doubt in network.reading.doubts if _awaits_the_terms(doubt, network)]
    notes += [in_python(doubt.text) for doubt in network.reading.doubts if doubt not in later]
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return _with_doubts(network, later)


def as_network(
    given: Any,
    cost: str | None,
    mirrors: Mirrors | None = None,
    saved: Mapping[str, Any] | None = None,
) -> Network:
    """What `solve` was given, as a network. `saved` has the choices that a design was read with."""
    notes: list[str] = []
    choices = dict(saved or {})
    saved_mirrors = choices.pop("mirrors", None)
    if isinstance(given, Network):
        if cost is not None:
            raise InputError("cost= names an attribute of a graph; a Network has its costs")
        network = _with_mirrors(given, mirrors, lambda note: notes.append(in_python(note)))
        for name, choice in choices.items():
            if network.reading.choices.get(name) != choice:
                notes.append(f"the design's network was read with read_network({name}={choice!r})")
    elif is_frame(given) or is_graph(given):
        columns = choices.pop("columns", {}) | ({} if cost is None else {"cost": cost})
        settings = FileSettings(columns=columns, mirrors=mirrors or saved_mirrors, **choices)
        network, notes = _read(given, None, settings, for_solve=True)
        doubts = [d._replace(text=in_python(d.text, True)) for d in network.reading.doubts]
        network = _with_doubts(network, doubts)
    else:
        raise InputError(
            f"expected a NetworkX graph, a DataFrame or a Network, not {type(given).__name__}; "
            "see Network.from_columns and read_network"
        )
    for note in notes:
        warnings.warn(note, stacklevel=4)
    return network


def _with_mirrors(network: Network, choice: Mirrors | None, note: Progress) -> Network:
    """A reader has applied the default rule already, and `from_columns` has not."""
    if choice == "keep" and network.reading.merged:
        raise InputError('its mirrors are merged already; give mirrors="keep" to read_network')
    if network.reading.merged or (choice is None and network.reading.source):
        return network
    others = [doubt for doubt in network.reading.doubts if doubt.topic != "mirrors"]
    return settle_mirrors(_with_doubts(network, others), choice, note)


def _with_doubts(network: Network, doubts: list[Doubt]) -> Network:
    return replace(network, reading=replace(network.reading, doubts=doubts))


def in_python(message: str, for_solve: bool = False) -> str:
    """A message with its flags as keywords. Given a graph or a frame, `solve` has `cost=`.

    >>> in_python("use --column source=From --column target='To site' or --mirrors keep")
    "use read_network(columns={'source': 'From', 'target': 'To site'}) or mirrors='keep'"
    """
    message = _COLUMN_FLAGS.sub(lambda flags: _as_columns(flags, for_solve), message)
    message = _AVOID_FLAGS.sub(_as_rules, message)
    flag = rf"--({_OF_SOLVE}|{_OF_READING})\b(?: ({_VALUE})(?!\w))?"
    message = re.sub(flag, _as_keyword, message).replace("--trees", "trees=True")
    message = message.replace("--undirected", "read_network(undirected=True)")
    return message.replace("--directed", "read_network(undirected=False)")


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


def _awaits_the_terms(doubt: Doubt, network: Network) -> bool:
    """A length beside a price may be there as the delay, and terminals may yet be named."""
    beside_a_price = likely_meaning(network.reading.cost or "") == "cost"
    is_length = likely_meaning(doubt.column or "") == "length"
    return doubt.topic == "terminals" or (beside_a_price and is_length)
