"""Networks from files and from Python objects. All go through one reader, with one set of rules."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from kdst_stream.adapters.files import read_file, read_nodes
from kdst_stream.adapters.frames import frame_of_nodes, from_frame, is_frame
from kdst_stream.adapters.graphs import from_networkx, is_graph
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.api.keywords import READING, Frame, Keywords, sorted_into, takes
from kdst_stream.api.typed import ReadingKeywords
from kdst_stream.api.voice import PYTHON
from kdst_stream.ingest.doubles import Listing, find_doubles, rows_of, without_doubles
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import as_keyword, keywords_spelt_by
from kdst_stream.model.reading import Reading

if TYPE_CHECKING:
    import networkx as nx

AnyNetwork: TypeAlias = "Network | nx.Graph[Any] | Frame"

# Of a network that has been read, these can still be settled. The others need its source.
_SETTLED_LATER = {"mirrors", "repeats", "exact_names", "literal"}
_AT_THE_SOURCE = {each.name for each in READING} - _SETTLED_LATER
_NO_CHOICES: Keywords = {}


@takes(READING)
def read_network(
    path: "str | os.PathLike[str] | nx.Graph[Any] | Frame", **keywords: Unpack[ReadingKeywords]
) -> Network:
    """Read a file in any format that the commands read, a pandas DataFrame or a NetworkX graph.

    What had to be assumed, such as costs for a file that has none, is given as a warning. What is
    ambiguous is refused by `solve`, since the terms may settle it.
    """
    [reading] = sorted_into(keywords, READING)
    if not (isinstance(path, str | os.PathLike) or is_frame(path) or is_graph(path)):
        kind = type(path).__name__
        raise InputError(f"expected a path, a DataFrame or a NetworkX graph, not {kind}")
    with keywords_spelt_by(_after_reading):
        network = opened(path, reading, PYTHON.assume)
    found = network.reading.ambiguities
    for ambiguity in found:
        if ambiguity.harmless:
            PYTHON.warn(ambiguity.text)
    left = [ambiguity for ambiguity in found if not ambiguity.harmless]
    return replace(network, reading=replace(network.reading, ambiguities=left))


def opened(
    source: Any, reading: Keywords, note: Progress, saved: Keywords = _NO_CHOICES
) -> Network:
    """A path, a frame, a graph or a `Network`, read as the keywords say.

    Where they say nothing, the choices hold that a `saved` design records.
    """
    settings = file_settings(reading, saved)
    if isinstance(source, Network):
        if late := _AT_THE_SOURCE & reading.keys():
            raise InputError(f"a Network has been read already; give {min(late)}= to read_network")
        for name in _AT_THE_SOURCE & saved.keys():
            if source.reading.choices.get(name) != saved[name]:
                note(f"the design's network was read with read_network({name}={saved[name]!r})")
        return _read_again(source, settings, note)
    if is_frame(reading.get("nodes")):
        nodes: Any = frame_of_nodes(reading["nodes"], settings, note)
    else:
        nodes = read_nodes(settings, note)
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source), nodes, settings, note)
    reader: Callable[..., Network] = from_frame if is_frame(source) else from_networkx
    return reader(source, settings, nodes, note)


def file_settings(reading: Keywords, saved: Keywords = _NO_CHOICES) -> FileSettings:
    columns = {**saved.get("columns", {}), **reading.get("columns", {})}
    settings = {**saved, **reading, "columns": {role: str(x) for role, x in columns.items()}}
    if "nodes" in reading:
        settings["nodes"] = None if is_frame(reading["nodes"]) else Path(reading["nodes"])
    if "ignore" in reading:
        settings["ignore"] = tuple(texts(reading["ignore"]))
    return FileSettings(**settings)


def texts(given: Iterable[object]) -> list[str]:
    """One name, or several of any type."""
    return [given] if isinstance(given, str) else list(map(str, given))


def with_cost(network: object, reading: Keywords, cost: str | None) -> Keywords:
    """The reading keywords of a call that takes `AnyNetwork`, with its shorthand for the cost."""
    if not (isinstance(network, Network) or is_frame(network) or is_graph(network)):
        raise InputError(
            f"expected a NetworkX graph, a DataFrame or a Network, not {type(network).__name__}; "
            "see Network.from_columns and read_network"
        )
    if cost is None:
        return reading
    if isinstance(network, Network):
        raise InputError("cost= names an attribute of a graph; a Network has its costs")
    return {**reading, "columns": {**reading.get("columns", {}), "cost": cost}}


def _read_again(network: Network, settings: FileSettings, note: Progress) -> Network:
    """With these choices too. A reader has applied the defaults already; `from_columns` has not."""
    reading, mirrors, repeats = network.reading, settings.mirrors, settings.repeats
    if mirrors == "keep" and reading.merged:
        raise InputError('its mirrors are merged already; give mirrors="keep" to read_network')
    if not reading.source or (mirrors and not reading.mirrors) or repeats:
        rows = rows_of(network)._replace(made=not reading.source)
        repeats = repeats or reading.choices.get("repeats")
        doubles = find_doubles(rows, mirrors or _listing(reading), repeats)
        # What a reader has found to be two links stays so.
        doubted = {link for ids in reading.twins for link in ids}
        twins = [links for links in doubles.twins if network.link_ids[links[0]] in doubted]
        network = without_doubles(network, replace(doubles, twins=twins), note)
    further = {name: getattr(settings, name) for name in _SETTLED_LATER - {"mirrors"}}
    choices = {**reading.choices, **{name: value for name, value in further.items() if value}}
    settled = reading.settled | {"names"} if settings.exact_names else reading.settled
    return replace(network, reading=replace(network.reading, choices=choices, settled=settled))


def _listing(reading: Reading) -> Listing | None:
    """What has been made of mirrors so far, or None if that is still open."""
    is_open = not reading.source or reading.twins
    return reading.mirrors or (None if is_open else "apart")


def advising_on(network: object) -> AbstractContextManager[None]:
    """Messages in this block say where a keyword goes, in a call that was given this network."""
    return keywords_spelt_by(_after_reading if isinstance(network, Network) else _while_reading)


def _after_reading(name: str, value: Any) -> str:
    """
    >>> _after_reading("ignore", "x"), _after_reading("sheet", None), _after_reading("k", 2)
    ("read_network(ignore='x')", 'read_network(sheet=...)', 'k=2')
    """
    if name not in _AT_THE_SOURCE:
        return as_keyword(name, value)
    return f"read_network({as_keyword(name, value)}{'...' if value is None else ''})"


def _while_reading(name: str, value: Any) -> str:
    if name == "columns" and isinstance(value, Mapping) and value.keys() == {"cost"}:
        return as_keyword("cost", value["cost"])
    return as_keyword(name, value)
