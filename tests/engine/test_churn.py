"""Long runs of edits on networks too large to enumerate, checked from scratch after each batch."""

import itertools
import random

import pytest

from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import AddLink, RemoveLink, RemoveNode, SetK, SetTerminal
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


def assert_sound(live):
    design = live.design()
    assert faults(live.problem(), design) == []


def random_batch(live, rng, ids):
    """Links in use go and others come, so that arcs' numbers pass from one node to another."""
    nodes, used = live.problem().network.nodes, sorted({link.id for link in live.design().links})
    batch = [RemoveLink(id=id) for id in rng.sample(used, min(len(used), rng.choice([1, 3, 12])))]
    relays = [node for node in nodes if node[0] != "t"]
    for id in itertools.islice(ids, len(batch)):
        source, target = rng.choice(relays), rng.choice(nodes)
        batch.append(AddLink(id=id, source=source, target=target, cost=rng.randint(0, 3000)))
    extras = [SetK(k=rng.randint(1, 4)), SetTerminal(id=rng.choice(nodes), k=rng.randint(0, 4))]
    extras.append(RemoveNode(id=rng.choice([node for node in nodes if node != "r"])))
    return batch + [edit for edit in extras if rng.random() < 0.15]


@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize("seed", range(12))
def test_random_batches(seed, disjoint):
    network = networks.access(12, 60, seed) if seed % 2 else networks.mesh(40, 8, seed)
    live, rng = (
        LiveDesign(Problem.of(network, Terms.of(k=3, disjoint=disjoint))),
        random.Random(seed),
    )
    live.start()
    ids = map("new{}".format, itertools.count())
    for _ in range(40):
        live.apply(random_batch(live, rng, ids))
        assert_sound(live)


@pytest.mark.parametrize("at_once", [1, 3, 25])
@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize("network", [networks.access(30, 300), networks.mesh(150, 40)], ids=repr)
def test_trunks_in_use_fail_until_few_are_left(network, disjoint, at_once):
    live, rng = LiveDesign(Problem.of(network, Terms.of(k=3, disjoint=disjoint))), random.Random(0)
    live.start()
    forwarding = {network.nodes[node] for node in network.source}
    for _ in range(75 // at_once):
        trunks = [link.id for link in live.design().links if link.target in forwarding]
        live.apply([RemoveLink(id=id) for id in rng.sample(trunks, min(at_once, len(trunks)))])
        assert_sound(live)
