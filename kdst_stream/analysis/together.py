"""What all the designs of a network come to without some of its links.

Those that use one are repaired as a watcher's first answer would be: each into the room that is
then free, the highest priority first. The others stay as they are.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.confinement import Confinement
from kdst_stream.engine.fitting import Wish
from kdst_stream.engine.ledger import Directions, Room, Use
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.design import Design
from kdst_stream.model.feeds import Course
from kdst_stream.model.types import Floats


class Repaired(NamedTuple):
    designs: dict[str, Design]  # of those that had to be
    load: Floats  # by direction


class Together:
    def __init__(self, wishes: Mapping[str, Wish]) -> None:
        """Each has a running design."""
        self.directions = directions = Directions()
        self.wishes = dict(sorted(wishes.items(), key=lambda x: -x[1].problem.terms.priority))
        self.of_links = {
            name: (directions.learn if problem.terms.rate else directions.of_links)(problem)
            for name, (problem, _) in self.wishes.items()
        }
        self._courses = {name: Course.of(x.running) for name, x in wishes.items() if x.running}
        self._uses = {name: directions.use(x.colours) for name, x in self._courses.items()}
        self._bought = {
            name: directions.numbers(link.key for link in course.links)
            for name, course in self._courses.items()
        }
        self.load = np.zeros(len(directions.keys))
        for name, use in self._uses.items():
            self.load[use.directions] += use.amounts(self._rate(name))

    def without(self, lost: Collection[int], also: Collection[str] = ()) -> Repaired:
        """`lost` are directions. The designs `also` are repaired even if they lose nothing."""
        is_lost, load, designs = np.zeros(len(self.load), np.bool_), self.load.copy(), {}
        is_lost[list(lost)] = True
        for name in self.wishes:
            if name in also or is_lost[self._bought[name]].any():
                rate, old = self._rate(name), self._uses[name]
                load[old.directions] -= old.amounts(rate)
                free = self.directions.capacity - load if rate else np.inf
                designs[name], new = self.repaired(name, np.where(is_lost, 0.0, free))
                load[new.directions] += new.amounts(rate)
        return Repaired(designs, load.round(9))

    def repaired(self, name: str, free: Floats) -> tuple[Design, Use]:
        room, course = Room.of(free, self._rate(name) or 1.0), self._courses[name]
        confinement = Confinement(self.directions, self.of_links[name], lambda: room)
        live = LiveDesign(self.wishes[name].problem, confinement=confinement)
        live.start(stored=course.links, trees=course.trees, greedy=True)
        return live.design(), confinement.use

    def _rate(self, name: str) -> float:
        return self.wishes[name].problem.terms.rate or 0.0
