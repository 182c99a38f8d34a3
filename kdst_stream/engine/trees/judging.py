"""Trees judged from scratch, against a problem, trusting nothing that a design says of them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from kdst_stream.engine.state import State
from kdst_stream.engine.trees.terrain import arcs_for, conflicts_in, ground_of, tops
from kdst_stream.graph.digraph import where
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem, group_key
from kdst_stream.model.trees import Conflict, TreePair
from kdst_stream.solver.trees.ground import Ground
from kdst_stream.solver.trees.local.forest import Forest, find_faults, load
from kdst_stream.solver.trees.pairs import Pairs


class Judgement(NamedTuple):
    conflicts: list[Conflict]
    unfed: list[str]  # terminals that the network reaches, and one of the trees does not


def judgement(problem: Problem, trees: TreePair) -> Judgement:
    return _judged(_state_of(problem, trees), trees)


def has_safe_pair(problem: Problem, terminal: str) -> bool | None:
    """Whether the network has two paths that would be no conflict; None if it cannot tell.

    Trees that give every terminal its pair at once may still not exist.
    """
    state = _state_of(problem, TreePair((), ()))
    ground = _ground(state)
    vertex = state.topology.layout.entry(state.topology.node_number[terminal])
    return bool(ground.wanted[vertex]) and Pairs.of(ground).exists(vertex)


def tree_faults(state: State, design: Design) -> Iterator[tuple[str, list[str]]]:
    """Each kind of fault, with the names at fault. `state` has the drained links that count."""
    if not state.topology.terms.trees:
        return
    trees = design.trees or TreePair((), ())
    bought = {link.key for link in design.links}
    for colour, tree in trees._asdict().items():
        fed = Counter(link.target for link in tree)
        yield f"nodes have two {colour} upstreams", [node for node in fed if fed[node] > 1]
        strays = [link.id for link in tree if link.key not in bought]
        yield f"links of the {colour} tree are not in the design", strays
    conflicts, unfed = _judged(state, trees)
    yield "terminals lack a red or a blue path", unfed
    actual, said = ({x.terminal: x for x in entries} for entries in (conflicts, design.conflicts))
    wrong = [t for t in sorted({*actual, *said} - {*unfed}) if _differ(actual.get(t), said.get(t))]
    yield "terminals are wrongly reported as in conflict or as safe", wrong


def _differ(one: Conflict | None, other: Conflict | None) -> bool:
    if one is None or other is None or _shared(one) != _shared(other):
        return True
    return not math.isclose(one.delay or 0, other.delay or 0, rel_tol=1e-8)


def _shared(conflict: Conflict) -> set[tuple[str, str]]:
    return {(kind, group_key(id) if kind == "group" else id) for kind, id in conflict.shared}


def _state_of(problem: Problem, trees: TreePair) -> State:
    state = State(problem)
    if state.relief.is_due:
        layers, state.relief.last_used = state.layers, [*trees.red, *trees.blue]
        layers.paths[:] = path_counts(layers.graph, NETWORK, layers.wanted)
        state.relief.lift(layers)
    return state


def _ground(state: State) -> Ground:
    return ground_of(state.topology, state.layers, state.relief)


def _judged(state: State, trees: TreePair) -> Judgement:
    topology, ground, up = state.topology, _ground(state), arcs_for(state.topology, trees)
    load(forest := Forest.of(ground, up, 0.0), up)
    fault = find_faults(forest, where(ground.wanted > 0))
    is_fed = (tops(ground.graph, up) == ground.graph.root).all(axis=0)
    conflicts = conflicts_in(topology, ground, up, fault * is_fed)
    unfed = map(topology.name, where((ground.wanted > 0) & ~is_fed).tolist())
    return Judgement(sorted(conflicts.values()), sorted(unfed))
