"""A topology as a tree instance, and the trees' arcs in the user's names.

Trees take one arc into each vertex, where a flow may take several side by side. So of a protected
link and its copies they take one, its *stand-in*, and that arc runs no risk of its own.
"""

import numpy as np

from kdst_stream.evaluate.trees.instance import Roles, TreeInstance
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.network.flags import PROTECTED
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.trees import tops
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Failure
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import MOST_PATHS, Conflict, TreePair, only_two_paths
from kdst_stream.model.types import Floats, Ints


def check_wants(problem: Problem) -> None:
    why, or_else = only_two_paths(), f"or leave out {option('trees', True)}"
    if problem.terms.k > MOST_PATHS:
        raise InputError(f"{why}, and k is {problem.terms.k}. Use {option('k', 2)}, {or_else}")
    if problem.wants.max(initial=0) > MOST_PATHS:
        name, k = problem.network.nodes[int(problem.wants.argmax())], problem.wants.max()
        raise InputError(f"{why}, and {name!r} wants {k}. Lower its k, {or_else}")


def roles_of(topology: Topology, wanted: Ints) -> Roles:
    """A link goes by its forward arc, and a node that may fail by its one gate."""
    arcs, head = topology.arcs, topology.graph.head
    link = np.where(arcs.is_backward, arcs.twin, np.arange(len(head), dtype=np.int32))
    link[(arcs.flags & PROTECTED > 0) | (arcs.original != NONE) | ~arcs.listed] = NONE
    gates = where(arcs.is_gate)
    has_spares = np.bincount(head[gates])[head[gates]] > 1
    link[gates[has_spares]] = NONE
    return Roles(link, arcs.listed & (_stand_ins(topology) == np.arange(len(head))), wanted.copy())


def _stand_ins(topology: Topology) -> Ints:
    """By arc, the one of it and its copies that trees take.

    That is the original, except where a drop's copy starts before a gate that the terminal could
    do without. Only so may both its paths take the drop.
    """
    arcs, graph = topology.arcs, topology.graph
    stand_in = np.arange(len(graph.head), dtype=np.int32)
    copies = where(arcs.original != NONE)
    if len(copies):
        originals = arcs.original[copies]
        ways_in = np.bincount(graph.head[arcs.listed], minlength=graph.node_count)
        has_choice = ways_in[graph.head[copies]] > topology.most
        early = has_choice & (graph.tail[copies] != graph.tail[originals])
        stand_in[originals[early]] = copies[early]
        stand_in[copies] = stand_in[originals]
    return stand_in


def tree_instance(
    topology: Topology, wanted: Ints, paths: Ints, last_resort: Ints, gaining: Ints
) -> TreeInstance:
    """The drained arcs of the `last_resort` are reserved for the terminals `gaining` a path.

    Those with fewer `paths` than `wanted` may take them too, since they may hang below such a
    terminal in both colours.
    """
    wanted = np.minimum(wanted, MOST_PATHS)
    graph, roles = topology.graph, roles_of(topology, wanted)
    labels, failures = topology.arcs.labels(), topology.failures(wanted)
    instance = TreeInstance.of(graph, roles, labels, failures)
    if not len(last_resort):
        return instance
    undrained, gains = roles.usable.copy(), np.zeros(len(wanted), np.bool_)
    undrained[last_resort], gains[gaining] = False, True
    without = TreeInstance.of(graph, roles._replace(usable=undrained), labels, failures)
    return instance.reserving(without, gains, gains | (paths < wanted))


def arcs_for(topology: Topology, trees: TreePair) -> Ints:
    """The upstream arcs of these trees, with their gates; without links that are gone, or rings."""
    graph, stand_in = topology.graph, _stand_ins(topology)
    up, gates = np.full((2, graph.node_count), NONE, np.int32), where(topology.arcs.is_gate)
    for tree, links in zip(up, trees, strict=True):
        arcs = np.array([topology.arc_for(*link.key) for link in links], np.int32)
        arcs = stand_in[arcs[(arcs != NONE) & topology.arcs.listed[arcs]]]
        tree[graph.head[gates]], tree[graph.head[arcs]] = gates, arcs
    is_in_ring = np.take_along_axis(up, tops(up, graph.tail), axis=1) != NONE
    return np.where(is_in_ring, np.int32(NONE), up)


def links_in(topology: Topology, trees: Ints) -> Ints:
    """By colour and node, the arc of its upstream link, which is no copy; or NONE."""
    known, arcs = topology.arcs, trees[:, :: topology.layout.halves]
    originals = np.where(known.original[arcs] == NONE, arcs, known.original[arcs])
    return np.where((arcs != NONE) & known.is_link[arcs], originals, np.int32(NONE))


def conflicts_in(
    topology: Topology, instance: TreeInstance, trees: Ints, fault: Floats
) -> dict[int, Conflict]:
    """By vertex."""

    def failure(risk: int) -> Failure:
        if risk < instance.first_group:
            return topology.failure_of(risk)
        return Failure("group", topology.groups_and_delays.group_names[risk - instance.first_group])

    conflicts = {}
    for terminal in where(fault >= 1).tolist():
        red, blue = paths = [instance.path(tree, terminal) for tree in trees]
        delays = [sum(instance.delay[path].tolist()) for path in paths]
        delay = max(delays) if instance.wanted[terminal] > 1 else min(delays)
        shared = tuple(sorted(map(failure, instance.shared(terminal, red, blue))))
        late = delay if delay > instance.limit else None
        conflicts[terminal] = Conflict(topology.name(terminal), shared, late)
    return conflicts
