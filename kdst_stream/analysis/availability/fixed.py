"""Downtime where a terminal has only its red and its blue path.

It is cut off if a part on both has failed, or else one on each.
"""

import math

import numpy as np

from kdst_stream.analysis.availability.parts import Outages, Parts
from kdst_stream.analysis.machinery.fixed import FixedPaths
from kdst_stream.model.types import Ints


def outages(fixed: FixedPaths, parts: Parts, terminals: Ints) -> Outages:
    found, sources = Outages.none(len(terminals), parts), fixed.wiring.source.tolist()
    with_source = [
        own | {parts.of_node[source]} if source in parts.of_node else own
        for own, source in zip(parts.of_arc, sources, strict=True)
    ]
    hazard, worse = parts.hazard.tolist(), np.expm1(parts.hazard)
    for position, terminal in enumerate(terminals.tolist()):
        if not (paths := fixed.whole(terminal)):
            found.low[position] = 1.0
            continue
        itself = {parts.of_node[terminal]} if terminal in parts.of_node else set()
        red, blue = (itself.union(*map(with_source.__getitem__, p)) for p in (paths[0], paths[-1]))
        sets = red & blue, red - blue, blue - red
        hazards = [sum(map(hazard.__getitem__, of_set)) for of_set in sets]
        both, on_red, on_blue = (-math.expm1(-h) for h in hazards)
        found.low[position] = both + (1 - both) * on_red * on_blue
        pivotal = 1 - on_red * on_blue, (1 - both) * on_blue, (1 - both) * on_red
        for of_set, total, decides in zip(map(list, sets), hazards, pivotal, strict=True):
            found.blame[of_set] += decides * math.exp(-total) * worse[of_set]
    return found._replace(high=found.low)
