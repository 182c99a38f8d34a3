"""Tiny instances, and what enumerating all their sets of nodes says about them."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from kdst_stream.solver.instance import Instance
from kdst_stream.solver.paper.augmentation import Augmentation
from tests.oracle import count_paths


def instance_of(arcs, need):
    """From (tail, head, cost) and the need of each node. The root is 0."""
    tail, head, cost = np.array(arcs, float).reshape(-1, 3).T
    return Instance(0, tail.astype(np.int32), head.astype(np.int32), cost.copy(), np.int32(need))


def paths(instance, design, terminal):
    arcs = zip(itertools.count(), instance.tail[design], instance.head[design])
    return count_paths(list(arcs), 0, terminal)


@st.composite
def instances(draw, forwarding=True):
    """Feasible, with nodes 1 to 3 forwarding and 4 to 6 not."""
    arc = st.tuples(st.integers(0, 3), st.integers(1, 6), st.integers(0, 9))
    arcs = draw(st.lists(arc.filter(lambda arc: arc[0] != arc[1]), min_size=8, max_size=20))
    instance = instance_of([(0, 1, 5), (0, 2, 5), (1, 4, 5), *arcs], [0] * 7)
    for terminal in range(4 - forwarding, 7):
        allowed = paths(instance, slice(None), terminal)
        instance.need[terminal] = min(allowed, draw(st.integers(1, 3)))
    return instance


@st.composite
def augmentations(draw):
    """Some arcs are owned, and each terminal needs one more path than they give, if it can."""
    whole = draw(instances(forwarding=False))
    owned = np.array([draw(st.booleans()) for _ in whole.cost])
    for terminal in range(4, 7):
        has = paths(whole, owned, terminal)
        whole.need[terminal] = (has + 1) * (has < paths(whole, slice(None), terminal))
    return Augmentation(Instance(0, whole.tail, whole.head, whole.cost * ~owned, whole.need), owned)


def cuts(instance):
    """Each set of nodes without the root that needs paths: (nodes, entering arcs, need)."""
    others = range(1, len(instance.need))
    for size in others:
        for nodes in map(list, itertools.combinations(others, size)):
            if need := instance.need[nodes].max():
                entering = np.isin(instance.head, nodes) & ~np.isin(instance.tail, nodes)
                yield frozenset(nodes), entering, need


def tight_sets(problem):
    every = cuts(problem.instance)
    return [nodes for nodes, entering, need in every if (entering & problem.owned).sum() < need]


def lp_optimum(instance):
    rows = list(cuts(instance))
    if not rows:
        return 0.0
    matrix, need = np.array([row[1] for row in rows], float), np.array([row[2] for row in rows])
    return linprog(instance.cost, -matrix, -need, bounds=(0, 1)).fun


def is_sound(instance, design):
    return all((entering & design).sum() >= need for _, entering, need in cuts(instance))
