"""Downtime where a terminal has only its red and its blue path.

It is cut off if a part on both has failed, or else one on each.
"""

import math

import numpy as np

from kdst_stream.analysis.availability.parts import FailingParts, Outages
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.model.types import Ints


def outages(fixed: FixedPaths, parts: FailingParts, terminals: Ints) -> Outages:
    found, sources = Outages.none(len(terminals), parts), fixed.flows.source.tolist()
    with_source = [
        own | {parts.of_node[source]} if source in parts.of_node else own
        for own, source in zip(parts.of_arc, sources, strict=True)
    ]
    rate, worse = parts.rate.tolist(), np.expm1(parts.rate)
    for position, terminal in enumerate(terminals.tolist()):
        if not (paths := fixed.whole(terminal)):
            found.low[position] = 1.0
            continue
        itself = {parts.of_node[terminal]} if terminal in parts.of_node else set()
        red, blue = (itself.union(*map(with_source.__getitem__, p)) for p in (paths[0], paths[-1]))
        sets = red & blue, red - blue, blue - red
        rates = [sum(map(rate.__getitem__, of_set)) for of_set in sets]
        both, on_red, on_blue = (-math.expm1(-h) for h in rates)
        found.low[position] = both + (1 - both) * on_red * on_blue
        pivotal = 1 - on_red * on_blue, (1 - both) * on_blue, (1 - both) * on_red
        for of_set, total, decides in zip(map(list, sets), rates, pivotal, strict=True):
            found.blame[of_set] += decides * math.exp(-total) * worse[of_set]
    return found._replace(high=found.low)
