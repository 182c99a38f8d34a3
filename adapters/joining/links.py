"""The links and the sites of a finished drawing, as the layers of a file.

Links are of three sources, in this order: the chains of the drawing, the drops of the sites that
are off the lines, and candidates between sites. Nodes are the sites, and then the junctions.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from hashlib import blake2s
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.export.layers import Layer, columns_of
from kdst_stream.adapters.gis.geometry import (
    Indices,
    Lines,
    Unbroken,
    great_circle_km,
    keys_of,
    name_of,
    tips_of,
    wrapped,
)
from kdst_stream.adapters.joining.candidates import candidates
from kdst_stream.adapters.joining.chains import SegmentChains
from kdst_stream.adapters.joining.drawing import Drawing, distinct_pairs
from kdst_stream.adapters.joining.drops import Ties
from kdst_stream.adapters.joining.layers import RawLayers, RawLine
from kdst_stream.adapters.joining.settings import JoinSettings, PriceList
from kdst_stream.adapters.tables.table import cell_text
from kdst_stream.ingest.meanings import STUB
from kdst_stream.model.columns import folded, groups_of
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import Floats
from kdst_stream.model.words import truth

KIND = "link_kind"  # the column with route, built, drop or candidate


class Grade(NamedTuple):
    """What a stretch is. Where lines of several grades run along one, the lowest counts."""

    new: bool
    fails: bool
    price: float
    kind: str


class Joined(NamedTuple):
    links: Layer
    sites: Layer
    ends: Indices  # by link, its nodes: the sites come first, and then the junctions


class Grades(NamedTuple):
    ranked: list[Grade]
    of_line: Indices


def graded(lines: Sequence[RawLine], prices: PriceList) -> Grades:
    def price(line: RawLine) -> float:
        kind = "built" if line.built else "route"
        return prices.of_line({**line.properties, KIND: kind}) if prices.rules else prices.usual

    own = [(not line.built, not line.protected, price(line)) for line in lines]
    rank = {grade: position for position, grade in enumerate(sorted(set(own)))}
    ranked = [Grade(new, fails, x, "route" if new else "built") for new, fails, x in rank]
    return Grades(ranked, np.array([rank[grade] for grade in own], np.int64))


def linked(
    drawing: Drawing, layers: RawLayers, grades: Grades, ties: Ties, settings: JoinSettings
) -> Joined:
    sites = layers.sites
    chains = SegmentChains.of(drawing, grades.of_line, ties.point)
    is_junction = np.bincount(chains.ends.ravel(), minlength=len(drawing.points)) > 0
    is_junction[ties.point[ties.on_line]] = False
    places = np.r_[layers.places, drawing.points[is_junction]]
    node = len(sites) + np.cumsum(is_junction) - 1
    node[ties.point[ties.on_line]] = ties.site[ties.on_line]

    drops, straight = ties.only(~ties.on_line), candidates(layers.places, settings.candidates)
    ends = np.r_[node[chains.ends], np.c_[node[drops.point], drops.site], straight]
    ways = _ways(chains.lines, ends, places)
    km = ways.km(len(ends))
    km[len(km) - len(straight) :] *= settings.detour
    own = [grades.ranked[rank] for rank in chains.grades(drawing, grades.of_line).tolist()]
    # A site with candidates passes feeds on, so others may rely on its drops, which must then fail.
    fails = (drops.metres > settings.drop) | np.isin(drops.site, straight)
    price = {kind: settings.prices.of_line({KIND: kind}) for kind in ("drop", "candidate")}
    own += [Grade(True, x, price["drop"], "drop") for x in fails.tolist()]
    own += [Grade(True, True, price["candidate"], "candidate")] * len(straight)
    is_stub = np.bincount(drops.site, minlength=len(sites)) > 1
    is_stub[straight] = False
    if is_stub.any():  # our column then takes the place of the user's own
        is_stub |= [_says_stub(site.properties) for site in sites]

    ids = [site.id for site in sites]
    if not len(ends):
        advice = f"give lines as ROUTES, or sites with {option('candidates', 'N')}"
        raise InputError(f"there are no links; {advice}")
    columns = _link_columns(ids + _junction_ids(places[len(ids) :], set(ids)), ends, km, own)
    columns = {"id": _link_ids(ways, own)} | columns
    segment, line = drawing.drawn.T
    inherited = _inherited(layers.lines, chains.of_segment[segment], line, len(ends))
    said = _beside(
        {"id": ids} | ({STUB: is_stub.tolist()} if is_stub.any() else {}),
        columns_of([site.properties for site in sites]),
    )
    return Joined(
        Layer("links", "line", Unbroken(ways, len(ends)), _beside(columns, inherited)),
        Layer("sites", "point", [[place] for place in layers.places[:, None]], said),
        ends,
    )


def _says_stub(properties: Mapping[str, Any]) -> bool:
    return any(truth(cell) for name, cell in properties.items() if folded(name) == STUB)


def _ways(chains: Lines, ends: Indices, places: Floats) -> Lines:
    """The chains, and then the straight links. Each begins and ends just at its nodes."""
    straight = np.arange(chains.owner.max(initial=-1) + 1, len(ends))
    owner = np.r_[chains.owner, np.repeat(straight, 2)]
    points = np.r_[chains.points, np.empty((2 * len(straight), 2))]
    bounds = np.searchsorted(owner, np.arange(len(ends) + 1))
    points[np.c_[bounds[:-1], bounds[1:] - 1]] = places[ends]
    return Lines(points, owner)


def _link_ids(ways: Lines, grades: Sequence[Grade]) -> list[str]:
    """From a link's ends and the centre of its route, so that nothing elsewhere can change it."""
    at, points = ways.starts, ways.points
    link, km = ways.owner[at], great_circle_km(points[at], points[at + 1]) + 1e-12
    first, last = tips_of(Unbroken(ways, len(grades))).swapaxes(0, 1)
    middle = wrapped(points[at] - first[link]) + wrapped(points[at + 1] - points[at]) / 2
    centre = (
        first
        + np.column_stack([np.bincount(link, km * x) for x in middle.T])
        / np.bincount(link, km)[:, None]
    )
    keys = np.column_stack([keys_of(first), keys_of(last), keys_of(centre.round(4))])
    keys[:, :2].sort()
    ids, uses = [], Counter[str]()
    for grade, key in zip(grades, keys.astype("<i8"), strict=True):
        uses[id := f"{grade.kind}-{blake2s(key.tobytes(), digest_size=5).hexdigest()}"] += 1
        ids.append(id if uses[id] == 1 else f"{id}-{uses[id]}")
    return ids


def _junction_ids(places: Floats, taken: set[str]) -> list[str]:
    """A junction is called after its place."""
    names = map(name_of, places.tolist())
    return [f"junction {name}" if name in taken else name for name in names]


def _link_columns(
    ids: Sequence[str], ends: Indices, km: Floats, grades: Sequence[Grade]
) -> dict[str, list[Any]]:
    return {
        "source": [ids[node] for node in ends[:, 0].tolist()],
        "target": [ids[node] for node in ends[:, 1].tolist()],
        "cost": (km.round(3) * [grade.price for grade in grades]).round(9).tolist(),
        "km": km.round(3).tolist(),
        "existing": [not grade.new for grade in grades],
        "protected": [not grade.fails for grade in grades],
        KIND: [grade.kind for grade in grades],
    }


def _inherited(
    lines: Sequence[RawLine], link: Indices, line: Indices, links: int
) -> dict[str, list[Any]]:
    """What a link's lines say. Where they differ it has all their values, as a list."""
    columns, carried = {}, columns_of([line.carried for line in lines])
    pairs = distinct_pairs(np.c_[link, line])[0].tolist() if carried else []
    for name, cells in carried.items():
        members = [
            groups_of(cell) if isinstance(cell, list) else [cell_text(cell)] for cell in cells
        ]
        found: defaultdict[int, set[str]] = defaultdict(set)
        for own, drawn in pairs:
            found[own].update(members[drawn])
        columns[name] = [";".join(sorted(found[own] - {""})) or None for own in range(links)]
    return columns


def _beside(ours: dict[str, list[Any]], theirs: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Our columns, and those of the user's that have a value and another name."""
    return ours | {
        name: cells
        for name, cells in theirs.items()
        if name.lower() not in ours and any(cell not in (None, "") for cell in cells)
    }
