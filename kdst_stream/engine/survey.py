"""What single failures do to some arcs, were those all that there is."""

from typing import NamedTuple

import numpy as np

from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.digraph import set_rounds
from kdst_stream.graph.failures import Schedule
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.failures.simulation import SURVEY, Findings, Simulation
from kdst_stream.solver.instance import Instance


class Survey(NamedTuple):
    found: Findings
    schedule: Schedule  # of the failures, whose arcs are numbered among those surveyed


def survey(topology: Topology, arcs: Bools, paths: Ints, wanted: Ints) -> Survey | None:
    """`paths` are those that the arcs give each vertex. None without groups or a delay limit."""
    if (failures := topology.failures(wanted)) is None:
        return None
    graph, labels = topology.graph, topology.arcs.labels()
    whole = Instance(graph.root, graph.tail, graph.head, graph.cost, paths, labels, failures)
    alone = whole.restricted(arcs)
    if alone.failures is None:
        return None
    space = Workspace.of(alone.graph())
    set_rounds(space.graph, space.journal, np.ones(len(alone.cost), np.int32))
    drill = Simulation.of(space, alone.failures, paths, 1)
    return Survey(drill.run(SURVEY), drill.schedule)
