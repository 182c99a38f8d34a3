"""Seeded networks under any mixture of terms, dense enough for most terminals to have two paths."""

import itertools
import random

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget
from tests.oracle import Model


def random_model(seed, nodes, links, failures=True, standing=True):
    rng = random.Random(seed)
    names, both_ways = ["r", *(f"n{i}" for i in range(1, nodes))], rng.random() < 0.75

    def maybe(share, values):
        return values if rng.random() < share else None

    ends = [(rng.choice(names[max(0, i - 4) : i]), names[i]) for i in range(1, nodes)]
    ends += [rng.sample(names, 2) for _ in range(links - len(ends))]
    ids = [f"e{number}" for number in range(links)]
    model = Model(
        {id: (*pair, rng.randint(1, 20), both_ways) for id, pair in zip(ids, ends, strict=True)},
        {t: rng.choice([None, None, None, 1]) for t in rng.sample(names[1:], nodes // 2)},
        disjoint=rng.choice(["link", "node"]),
        other_roots=maybe(0.3, ("n1",)) or (),
        pay=rng.choice(["once", "each-way"]),
        rent=maybe(0.3, {name: rng.randint(0, 9) for name in names}),
        trees=True,
    )
    if failures:
        groups = [f"g{number}" for number in range(links // 2)]
        model.groups = maybe(0.7, {id: rng.sample(groups, rng.randint(0, 2)) for id in ids})
        model.delay = maybe(0.7, {id: rng.randint(0, 5) for id in ids})
        model.max_delay = model.delay and rng.randint(6, 16)
    if standing:
        model.existing = maybe(0.2, {id: rng.random() < 0.3 for id in ids})
        model.protected = maybe(0.3, {id: rng.random() < 0.2 for id in ids})
    if model.groups is not None:
        model.halls = maybe(
            0.5, {name: rng.sample(groups[:4], rng.randint(0, 1)) for name in names}
        )
    return model


def random_edit(rng, model, design):
    """Mostly to a link of the design, and often undoing an earlier one."""
    link = rng.choice([link.id for link in design.links] or sorted(model.links))
    other, node = rng.choice(sorted(model.links)), rng.choice(sorted(model.nodes - {"r"}))
    source, target = rng.sample(sorted(model.nodes), 2)
    new = {"id": f"x{rng.random()}", "source": source, "target": target, "cost": 9, "delay": 2}
    edits = [
        {"op": "set_link_state", "id": link, "state": "down"},
        {"op": "set_link_state", "id": link, "state": "drained"},
        {"op": "set_node_state", "id": node, "state": rng.choice(["down", "drained"])},
        {"op": "remove_link", "id": rng.choice([link, other])},
        {"op": "add_link", **new, "risk_groups": []},
        {"op": "set_cost", "id": other, "cost": rng.randint(1, 20)},
        {"op": "set_delay", "id": link, "delay": rng.randint(0, 5)},
        {"op": "set_risk_groups", "id": link, "risk_groups": [f"g{rng.randrange(4)}"]},
        {"op": "set_terminal", "id": node, "k": rng.choice([None, 0, 1])},
    ]
    for id, state in model.states.items():
        if state != "up" and (id in model.links or id in model.nodes):
            kind = "link" if id in model.links else "node"
            edits += [{"op": f"set_{kind}_state", "id": id, "state": "up"}] * 2
    return rng.choice(edits)


def ticks(count):
    """A budget whose clock counts the looks at it, so that the work is the same on any machine."""
    return Budget(count, itertools.count().__next__)


def started(model, time_limit=0.0):
    live = LiveDesign(model.problem())
    return live, live.start(time_limit)
