"""The load of the links after each single failure, and the repair that a watcher would make.

A failure is a link; and under the feeds' terms, a relay or a group. Those that it touches are
repaired into the room that is free, the highest priority first, as the first answer to it is.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from kdst_stream.engine.confinement import Confinement
from kdst_stream.engine.fitting import Wish, missing_paths
from kdst_stream.engine.ledger import Directions, Room
from kdst_stream.engine.live import LiveDesign
from kdst_stream.graph.digraph import NONE
from kdst_stream.model.budget import Progress
from kdst_stream.model.feeds import Course, Load, Loads, Squeeze
from kdst_stream.model.links import Failure
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Floats, Ints


def after_each_failure(feeds: Mapping[str, Wish], today: Loads, progress: Progress) -> Loads:
    directions = Directions()
    ranked = sorted(feeds.items(), key=lambda item: -item[1].problem.terms.priority)
    repairs = [_Repairs(name, wish, directions) for name, wish in ranked]
    numbers = directions.numbers(row.key for row in today.load)
    load = np.zeros(len(directions.keys))
    load[numbers] = [row.load for row in today.load]
    failures: defaultdict[Failure, set[int]] = defaultdict(set)
    for feed in repairs:
        for failure, some in _failures(feed.problem, feed.of_links):
            failures[failure].update(some)

    worst, squeezed = load.copy(), []
    worst_after: dict[int, Failure] = {}
    for done, (failure, taken) in enumerate(failures.items()):
        if done and not done % 100:
            progress(f"tried {done:,} of {len(failures):,} failures")
        after, capacity = load.copy(), directions.capacity.copy()
        capacity[list(taken)] = 0
        for feed in (feed for feed in repairs if not taken.isdisjoint(feed.directions)):
            after[feed.use.directions] -= feed.use.amounts(feed.rate)
            used, amounts, missing = feed.within(capacity - after)
            after[used] += amounts
            if missing > feed.missing:
                unlimited = feed.within(np.where(capacity > 0, np.inf, 0.0))[2]
                squeezed += [Squeeze(failure, feed.name, missing - unlimited)] * (
                    missing > unlimited
                )
        rises = np.flatnonzero(after.round(9) > worst)
        worst[rises] = after[rises].round(9)
        worst_after |= dict.fromkeys(rises.tolist(), failure)

    rows = dict(zip(numbers.tolist(), today.load, strict=True))
    for x in worst_after.keys() - rows.keys():
        rows[x] = Load(*directions.keys[x], 0.0, float(directions.capacity[x]), {})
    found = [
        x._replace(worst=float(worst[n]), worst_after=worst_after.get(n)) for n, x in rows.items()
    ]
    return Loads(sorted(found, key=Load.fullest_first), squeezed, is_tried=True)


def _failures(problem: Problem, of_links: Ints) -> Iterator[tuple[Failure, list[int]]]:
    """Each with some of the directions that it takes."""
    network, protected = problem.network, problem.protected
    for row, id in enumerate(network.link_ids):
        forward, backward = of_links[:, row].tolist()
        both = [forward] if backward == NONE else [forward, backward]
        if protected is None or not protected[row]:
            yield Failure("link", id), both
            for group in problem.groups[row] if problem.groups else ():
                yield Failure("group", group), both
        for node, leaving in zip((network.source[row], network.target[row]), both, strict=False):
            if problem.terms.disjoint == "node" and node not in problem.roots:
                yield Failure("node", network.nodes[node]), [leaving]
            for group in problem.failing_node_groups.get(int(node), ()):
                yield Failure("group", group), [leaving]


class _Repairs:
    """Of one feed, each from the design that it has today."""

    def __init__(self, name: str, wish: Wish, directions: Directions) -> None:
        assert wish.running
        assert wish.problem.terms.rate
        self.name, self.problem, self.rate = name, wish.problem, wish.problem.terms.rate
        self._directions, self._course = directions, Course.of(wish.running)
        self.of_links = directions.learn(self.problem)
        self.use = directions.use(self._course.colours)
        self.directions = self.use.directions.tolist()
        self.missing = int(missing_paths(self.problem, wish.running).sum())

    def within(self, free: Floats) -> tuple[Ints, Floats, int]:
        """The directions that it then loads, by how much, and the paths that it lacks."""
        room = Room.of(free, self.rate)
        confinement = Confinement(self._directions, self.of_links, lambda: room)
        live = LiveDesign(self.problem, confinement=confinement)
        live.start(stored=self._course.links, trees=self._course.trees)
        missing = int(missing_paths(self.problem, live.design()).sum())
        return confinement.use.directions, confinement.use.amounts(self.rate), missing
