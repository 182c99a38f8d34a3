from kdst_stream.engine.improvement import Snapshot
from kdst_stream.engine.state import State
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK


def instance_of(problem):
    state = State(problem)
    state.layers.paths[:] = path_counts(state.layers.graph, NETWORK, state.layers.wanted)
    return Snapshot(state).instance()
