"""Checks a design from scratch, against a problem, trusting nothing that the design says."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kdst_stream.engine.state import State
from kdst_stream.flow.graph import BOUGHT_IN, where
from kdst_stream.flow.reach import path_counts
from kdst_stream.flow.residual import NETWORK, View
from kdst_stream.model.design import Degraded, Link
from kdst_stream.model.problem import Problem


def faults(problem: Problem, links: Iterable[Link], degraded: Iterable[Degraded]) -> list[str]:
    """A line for each kind of fault in the design; none if it is sound."""
    state, links = State(problem), list(links)
    state.resume(links)
    return [*_link_faults(state, links), *_path_faults(state, degraded)]


def _link_faults(state: State, links: Sequence[Link]) -> Iterator[str]:
    keys, last = Counter(link.key for link in links), state.layers.wanted.max()
    yield from _some("links stand twice", [key[0] for key, count in keys.items() if count > 1])
    absent, repriced = [], []
    for link in links:
        ends = state.topology.ends(link.id) if link.id in state.topology.link_arc else None
        if ends is None or link[1:3] not in (ends[:2], ends[1::-1])[: 1 + ends.undirected]:
            absent.append(link.id)
        elif link.cost != ends.cost:
            repriced.append(link.id)
    yield from _some("links are not in the network", absent)
    yield from _some("links have another cost in the network", repriced)
    strays = [link.id for link in links if not 1 <= link.round <= last]
    yield from _some(f"links have a round outside 1 to {last}", strays)


def _path_faults(state: State, degraded: Iterable[Degraded]) -> Iterator[str]:
    graph, wanted, name = state.layers.graph, state.layers.wanted, state.topology.name
    allowed = path_counts(graph, NETWORK, wanted)
    for level in range(1, allowed.max() + 1):
        due = np.minimum(allowed, level)
        short = where(path_counts(graph, View(BOUGHT_IN, level), due) < due)
        yield from _some(f"terminals are short in round {level}", [name(t) for t in short])
    actual = {Degraded(name(t), int(wanted[t]), int(allowed[t])) for t in where(allowed < wanted)}
    wrong = sorted({entry.terminal for entry in actual ^ set(degraded)})
    yield from _some("terminals are wrongly reported as degraded or as served", wrong)


def _some(fault: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"{len(names)} {fault}, such as {names[0]!r}"
