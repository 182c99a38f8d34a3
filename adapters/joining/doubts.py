"""The places at which the joined network may differ from the real one, for a person to check."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, keys_of
from kdst_stream.adapters.gis.nearby import ranks
from kdst_stream.adapters.joining.crossings import crossings_of
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.adapters.joining.drops import Ties
from kdst_stream.adapters.joining.snapping import Snapped, approaches
from kdst_stream.model.options import option
from kdst_stream.model.types import Bools, Floats

_LEAST_GAP = 20.0  # metres, or four times the snapping distance, within which a gap is marked


class DoubtfulPlace(NamedTuple):
    doubt: str
    place: Floats
    metres: float | None
    text: str
    site: str | None = None


def of_lines(drawing: Drawing, joins: Snapped, snap: float) -> Iterator[DoubtfulPlace]:
    wide = joins.metres > snap / 2
    for place, metres in zip(joins.place[wide], joins.metres[wide].tolist(), strict=True):
        yield DoubtfulPlace("snapped", place, metres, "this end was joined across a gap")
    dead_ends = drawing.points[drawing.degree == 1]
    feet = approaches(drawing, dead_ends, max(4 * snap, _LEAST_GAP))
    feet = feet.only(feet.metres > 0.01)
    feet = feet.only(np.lexsort((feet.metres, feet.point)))
    feet = feet.only(ranks(feet.point) == 0)
    text = f"this end stops short of a line; a wider {option('snap')} joins it"
    for place, metres in zip(dead_ends[feet.point], feet.metres.tolist(), strict=True):
        yield DoubtfulPlace("gap", place, metres, text)
    text = f"these lines only cross; {option('join_crossings', True)} joins them"
    crossed = crossings_of(drawing).place
    for place in crossed[np.unique(keys_of(crossed), return_index=True)[1]]:
        yield DoubtfulPlace("bridge", place, None, text)


def of_sites(
    ids: Sequence[str], places: Floats, ties: Ties, linked: Bools, apart: Bools, drop: float
) -> Iterator[DoubtfulPlace]:
    """`linked` sites have some link, and those `apart` no way to most of the others."""
    nearest = dict(zip(ties.site[::-1].tolist(), ties.metres[::-1].tolist(), strict=True))
    for site, (id, place) in enumerate(zip(ids, places, strict=True)):
        metres = nearest.get(site)
        if not linked[site]:
            yield DoubtfulPlace(
                "unreached", place, None, f"no line is within {option('reach')}", id
            )
        elif apart[site]:
            yield DoubtfulPlace(
                "island", place, metres, "its lines do not lead to most other sites", id
            )
        elif metres and metres > drop:
            text = f"this drop is longer than {option('drop')}, and so counts as failing"
            yield DoubtfulPlace("long drop", place, metres, text, id)


def apart_from_most(part: Indices, linked: Bools) -> Bools:
    """Which sites are not in the connected part that has most. `part` is by site."""
    return np.asarray(linked & (part != np.bincount(part[linked], minlength=1).argmax()))
