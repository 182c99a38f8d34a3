"""The load of the links after each single failure, and the repair that a watcher would make.

A failure is a link; and under the feeds' terms, a relay or a group.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from kdst_stream.analysis.together import Together
from kdst_stream.engine.fitting import Wish, missing_paths
from kdst_stream.graph.digraph import NONE
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import Design
from kdst_stream.model.feeds import Load, Loads, Squeeze
from kdst_stream.model.links import Failure
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints


def after_each_failure(feeds: Mapping[str, Wish], today: Loads, progress: Progress) -> Loads:
    together = Together(feeds)
    directions, failures = together.directions, defaultdict[Failure, set[int]](set)
    for name, wish in feeds.items():
        for failure, some in _failures(wish.problem, together.of_links[name]):
            failures[failure].update(some)

    def missing(name: str, design: Design | None) -> int:
        return int(missing_paths(feeds[name].problem, design).sum()) if design else 0

    worst, worst_after, squeezed = together.load.round(9), dict[int, Failure](), []
    for done, (failure, lost) in enumerate(failures.items()):
        if done and not done % 100:
            progress(f"tried {done:,} of {len(failures):,} failures")
        designs, load = together.without(lost)
        worst_after |= dict.fromkeys(np.flatnonzero(load > worst).tolist(), failure)
        worst = np.maximum(worst, load)
        for name, design in designs.items():
            if (lacking := missing(name, design)) > missing(name, feeds[name].running):
                unlimited = np.full(len(load), np.inf)
                unlimited[list(lost)] = 0
                for_room = lacking - missing(name, together.repaired(name, unlimited)[0])
                squeezed += [Squeeze(failure, name, for_room)] * (for_room > 0)

    known, rows = {row.key: row for row in today.load}, []
    for number in np.flatnonzero(worst).tolist():
        key, capacity = directions.keys[number], float(directions.capacity[number])
        row = known.get(key) or Load(*key, 0.0, capacity, {})
        rows.append(row._replace(worst=float(worst[number]), worst_after=worst_after.get(number)))
    return Loads(sorted(rows, key=Load.fullest_first), squeezed, is_tried=True)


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
