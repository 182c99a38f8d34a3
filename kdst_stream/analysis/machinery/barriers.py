"""Whether it is what is avoided or drained that keeps one terminal from faring better.

It is, if the terminal fares worse with those arcs hidden. They are then hidden again by halves, for
as long as that does no harm, and what is left is the cause.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np

from kdst_stream.analysis.answers import Hindrance
from kdst_stream.analysis.machinery.weaknesses import Examiner
from kdst_stream.graph.digraph import where
from kdst_stream.graph.network.flags import AVOIDED, DRAINED, hindrances, link_flags, node_flags
from kdst_stream.model.types import Ints

_MARKS = {"avoided": AVOIDED, "drained": DRAINED}


class Barriers:
    """`examiner` has the wiring of a whole network."""

    def __init__(self, examiner: Examiner) -> None:
        self._examiner, self._wiring = examiner, (wiring := examiner.wiring)
        self._of_link, self._of_node = link_flags(wiring.problem), node_flags(wiring.problem)
        ends = self._of_node[wiring.source], self._of_node[wiring.target]
        marks = hindrances(self._of_link[wiring.link], *ends)
        self.avoided = where(marks & AVOIDED > 0)
        self._drained = where(marks & (AVOIDED | DRAINED) == DRAINED)

    def judged(self) -> tuple[Ints, list[Hindrance]]:
        """The arcs that a design may not use for the terminal, and what does it harm.

        A design may use drained arcs that give the terminal another path.
        """
        _, avoided = self._cause("avoided", self.avoided)
        with self._wiring.without(self._wiring.with_copies(self.avoided)):
            needed, drained = self._cause("drained", self._drained)
        is_relief = drained is not None and drained.makes == "degraded"
        unused = np.setdiff1d(self._drained, needed) if is_relief else self._drained
        return np.append(self.avoided, unused), [x for x in (avoided, drained) if x is not None]

    def _cause(
        self, kind: Literal["avoided", "drained"], arcs: Ints
    ) -> tuple[Ints, Hindrance | None]:
        wiring, examiner = self._wiring, self._examiner
        harms: dict[Literal["degraded", "exposed", "late"], Callable[[], list[float]]] = {
            "degraded": lambda: [-wiring.path_count(examiner.terminal)],
            "exposed": lambda: [-x.paths for x in examiner.weaknesses().exposed],
            "late": lambda: [x.delay for x in examiner.weaknesses().late],
        }  # each list has the worst first, and the less the better
        for makes, harm in harms.items() if len(arcs) else ():
            if len(needed := self._needed(arcs, harm)):
                paths = wiring.path_count(examiner.terminal)
                with wiring.without(wiring.with_copies(arcs)):
                    without = wiring.path_count(examiner.terminal)
                return needed, Hindrance(
                    kind, *self._names(needed, _MARKS[kind]), makes, paths, without
                )
        return arcs[:0], None

    def _needed(self, arcs: Ints, harm: Callable[[], list[float]]) -> Ints:
        """Of these arcs, a set that does the terminal as much good as all do, with none spare."""
        wiring, least = self._wiring, harm()
        spare, needed, waiting = arcs[:0], arcs[:0], [arcs]
        while waiting:
            some = waiting.pop()
            with wiring.without(wiring.with_copies(np.append(spare, some))):
                does_no_harm = harm() <= least
            if does_no_harm:
                spare = np.append(spare, some)
            elif len(some) > 1:
                waiting += np.array_split(some, 2)
            else:
                needed = np.append(needed, some)
        return needed

    def _names(self, arcs: Ints, mark: int) -> tuple[list[str], list[str]]:
        """The links and the nodes whose mark bars these arcs. An avoided node may still be fed."""
        wiring, network = self._wiring, self._wiring.problem.network
        links, nodes = np.unique(wiring.link[arcs]), np.unique(wiring.source[arcs])
        if mark == DRAINED:
            nodes = np.union1d(nodes, wiring.target[arcs])
        return (
            [network.link_ids[link] for link in links[self._of_link[links] & mark > 0].tolist()],
            [network.nodes[node] for node in nodes[self._of_node[nodes] & mark > 0].tolist()],
        )
