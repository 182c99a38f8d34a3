"""Networks from files and from Python objects."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kdst_stream.adapters import files
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.graphs import from_networkx
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

if TYPE_CHECKING:
    import networkx as nx


def read_network(
    path: str | Path,
    *,
    nodes: str | Path | None = None,
    undirected: bool | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    sheet: str | None = None,
) -> Network:
    """Read CSV, Excel, GraphML, GML, node-link JSON or SteinLib, gzipped or not.

    The keywords are the command line's flags; `columns` maps roles to names. What had to be
    assumed, such as costs for a file that has none, is given as a warning.
    """
    table = None if nodes is None else Path(nodes)
    settings = files.FileSettings(table, undirected, columns or {}, None, encoding, decimal, sheet)
    notes: list[str] = []
    network = files.read_network(path, settings, notes.append)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return network


def as_network(network: "Network | nx.Graph[Any]", cost: str | None) -> Network:
    if isinstance(network, Network):
        if cost is not None:
            raise InputError("cost= names an attribute of a graph; a Network has its costs")
        return network
    if not hasattr(network, "is_multigraph"):
        raise InputError(
            f"expected a NetworkX graph or a Network, not {type(network).__name__}; "
            "see Network.from_columns and read_network"
        )
    return from_networkx(network, cost)
