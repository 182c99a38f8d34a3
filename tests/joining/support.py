"""What a joined network is like."""

import networkx as nx

import kdst_stream
from tests.gis.support import column


def metres(network, **where):
    """The lengths of the links that have these values, to 10 m."""
    rows = [
        all(column(network, n)[row] == x for n, x in where.items())
        for row in range(len(network.cost))
    ]
    return sorted(
        round(1000 * km, -1) for km, kept in zip(column(network, "km"), rows, strict=True) if kept
    )


def parts(network):
    return nx.number_connected_components(
        nx.Graph(zip(network.source, network.target, strict=True))
    )


def paths_to(network, terminal="school"):
    design = kdst_stream.solve(network, "hq", terminals=[terminal], time_limit=0)
    return design.degraded[0].paths if design.degraded else 2
