"""From the engine's numbers back to the user's names: a design's links, and the whole problem."""

from dataclasses import replace
from functools import partial

import numpy as np

from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.network.flags import DARK, DOWN, DRAINED, EXISTING, with_flag
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.links import Link
from kdst_stream.model.network import Down, Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints


def links_of(topology: Topology, arcs: Ints, rounds: Ints) -> list[Link]:
    """The entries of a design for these arcs, which are sorted and hold any bought twins."""
    known, graph, name = topology.arcs, topology.graph, topology.names.__getitem__
    shown = known.is_link[arcs] & (rounds > 0)
    if known.copies:
        shown &= known.original[arcs] == NONE
    arcs, rounds = arcs[shown], rounds[shown]
    cost = graph.cost[arcs]
    if topology.terms.pay == "once" and len(arcs):
        # Of a link's two directions, the earlier bears the price: by round, and then the forward.
        twin = np.searchsorted(arcs, known.twin[arcs]).clip(max=len(arcs) - 1)
        turn = 2 * rounds + known.is_backward[arcs]
        cost[(arcs[twin] == known.twin[arcs]) & (turn[twin] < turn)] = 0.0
    columns = zip(
        map(known.ids.__getitem__, arcs.tolist()),
        map(name, topology.layout.node(graph.tail[arcs]).tolist()),
        map(name, topology.layout.node(graph.head[arcs]).tolist()),
        cost.tolist(),
        rounds.tolist(),
        (known.flags[arcs] & EXISTING > 0).tolist(),
        strict=True,
    )
    with collector_paused():
        return list(map(partial(tuple.__new__, Link), columns))  # twice as fast as Link(*row)


def problem_of(topology: Topology) -> Problem:
    """The network as it is now."""
    arcs, of_node = topology.arcs.forward(), topology.node_flags
    flags = topology.arcs.flags[arcs]
    is_down = flags & DARK > 0
    network = _network(topology, arcs[~is_down])
    if is_down.any() or (of_node & DOWN).any():
        left_out = _network(topology, arcs[is_down])
        links = with_flag(left_out.link_ids, flags[is_down], DOWN)
        nodes = with_flag(topology.names, of_node, DOWN)
        network = replace(network, down=Down(links, nodes, left_out))
    return Problem(network, topology.terms, network.wants)


def _network(topology: Topology, arcs: Ints) -> Network:
    """All nodes, and the links of these forward arcs."""
    names, ends = list(topology.node_number), topology.ends(arcs)
    nodes = np.fromiter(topology.node_number.values(), np.int32)
    position = np.zeros(len(topology.names), np.int32)
    position[nodes] = np.arange(len(nodes))
    ids, cost = [topology.arcs.ids[arc] for arc in arcs.tolist()], topology.graph.cost.copy()
    cost[list(topology.unpaid)] = list(topology.unpaid.values())
    node_columns = topology.node_properties.columns(names)
    if column := topology.terms.site_cost:
        node_columns[column] = ListedColumn(column, topology.rent[nodes].tolist(), "node", names)
    return Network(
        names,
        ids,
        position[ends.source],
        position[ends.target],
        cost[arcs],
        ends.undirected,
        topology.wants[nodes],
        topology.root_ids,
        link_columns=topology.link_properties.columns(ids)
        | topology.groups_and_delays.columns(arcs, ids),
        node_columns=node_columns,
        drained_links=with_flag(ids, ends.flags, DRAINED),
        drained_nodes=with_flag(names, topology.node_flags[nodes], DRAINED),
    )
