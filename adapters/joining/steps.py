"""Make a network of raw layers, and say what that took."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from kdst_stream.adapters.assembly.assemble import assemble
from kdst_stream.adapters.export.layers import Layer
from kdst_stream.adapters.gis.features import Feature, Map
from kdst_stream.adapters.gis.formats.gdal import DOUBTS
from kdst_stream.adapters.gis.geometry import Lines, components, great_circle_km
from kdst_stream.adapters.gis.joints import as_contents
from kdst_stream.adapters.joining import doubts
from kdst_stream.adapters.joining.crossings import with_crossings_joined
from kdst_stream.adapters.joining.doubts import DoubtfulPlace
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.adapters.joining.drops import tied
from kdst_stream.adapters.joining.layers import RawLayers, read_layers
from kdst_stream.adapters.joining.leads import leads
from kdst_stream.adapters.joining.links import KIND, graded, linked
from kdst_stream.adapters.joining.meeting import unspliced
from kdst_stream.adapters.joining.overlay import overlaid
from kdst_stream.adapters.joining.settings import JoinSettings
from kdst_stream.adapters.joining.snapping import ends_of, snapped
from kdst_stream.adapters.joining.sources import Inputs
from kdst_stream.adapters.joining.twins import without_twins
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import cell_text
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.columns import folded
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.words import counted, some

_NEARLY = 0.8
_ABOUT_SITES = {
    "unreached": "could not reach {}, with no line within {reach}: {}",
    "island": "found no way from {} to most of the others: {}",
}


@dataclass(frozen=True)
class Made:
    links: Layer
    sites: Layer
    nodes: int  # sites and junctions
    marks: Sequence[DoubtfulPlace]
    warnings: Sequence[str]
    lines: int  # that were read
    on_line: int  # sites that need no drop
    dropped: int  # sites that have one or more
    gaps: Sequence[float]  # metres, that were closed
    crossings: int  # that were joined
    repeated_km: float  # that was drawn more than once
    root: str | None  # a site that could be the root, if the data marks none

    @property
    def kinds(self) -> list[str]:
        return self.links.columns[KIND]

    def network(self, name: str) -> Network:
        """As its file would be read."""
        features = [
            Feature(f"{layer.kind} {values['id']!r}", values, layer.kind, parts)
            for layer in (self.links, self.sites)
            for parts, values in zip(layer.shapes, layer.rows(), strict=True)
        ]
        contents = as_contents(Map(name, features), None, FileSettings(), silent)
        return assemble(contents, None, FileSettings(), silent)

    @property
    def doubts(self) -> Layer:
        columns: dict[str, list[Any]] = {
            "doubt": [mark.doubt for mark in self.marks],
            "site": [mark.site for mark in self.marks],
            "metres": [mark.metres and round(mark.metres, 1) for mark in self.marks],
            "text": [mark.text for mark in self.marks],
        }
        return Layer(DOUBTS, "point", [[mark.place[None]] for mark in self.marks], columns)


@collector_paused()
def join_layers(
    inputs: Inputs,
    settings: JoinSettings,
    reading: FileSettings,
    note: Progress = silent,
    progress: Progress = silent,
) -> Made:
    if not inputs.paths:
        advice = f"give ROUTES, {option('built')} or {option('sites')}"
        raise InputError(f"there is nothing to join; {advice}")
    progress(f"reading {some(list(map(str, inputs.paths)))}")
    layers = read_layers(inputs, reading, settings, note)
    warnings, read = _idle_prices(layers, settings), sum(not x.is_lead for x in layers.lines)
    layers.lines += leads(layers.lines, layers.places, settings)
    lines, snap = Lines.of([line.points for line in layers.lines]), settings.snap
    sites, grades = layers.places, graded(layers.lines, settings.prices)
    grade = grades.of_line

    progress(f"finding what is drawn twice in {counted(len(grade), 'line')}")
    if not settings.join_crossings:
        lines = unspliced(lines, np.array([line.built for line in layers.lines], np.bool_), sites)
    drawing, crossings = overlaid(Drawing.of(lines, sites, layers.levels)), np.empty((0, 2))
    repeated = float(lines.km(len(grade)).sum()) - _km(drawing)
    if settings.join_crossings:
        progress("joining crossings")
        drawing, crossings = with_crossings_joined(drawing)
    progress("joining ends")
    ends, cuts = ends_of(lines)
    joins = snapped(drawing, ends, np.r_[cuts, crossings], sites, snap)
    drawing, traced_twice = without_twins(joins.drawing, grade, snap)
    progress(f"tying {counted(len(sites), 'site')} to the lines")
    with_sites, ties = tied(drawing, grade, sites, settings)
    links, listed, link_ends = linked(with_sites, layers, grades, ties, settings)

    progress("marking doubtful places")
    ids, has_link = [site.id for site in layers.sites], np.isin(np.arange(len(sites)), link_ends)
    nodes = max(len(ids), int(link_ends.max()) + 1)
    apart = doubts.apart_from_most(components(nodes, link_ends)[: len(ids)], has_link)
    marks = [*doubts.of_sites(ids, sites, ties, has_link, apart, settings.drop), *layers.marks]
    marks += doubts.of_lines(drawing, joins, snap)
    for doubt, text in _ABOUT_SITES.items():
        if found := [repr(mark.site) for mark in marks if mark.doubt == doubt]:
            count = counted(len(found), "site")
            warnings.append(text.format(count, some(found), reach=option("reach")))
    warnings += [mark.text for mark in layers.marks[:1]]
    central = [ids[site] for site in np.flatnonzero(has_link & ~apart)] or links.columns["source"]
    root = layers.first_site if layers.first_site in central else central[0]
    return Made(
        links,
        listed,
        nodes,
        marks,
        warnings,
        lines=read,
        on_line=int(ties.on_line.sum()),
        dropped=len(set(ties.site[~ties.on_line].tolist())),
        gaps=joins.metres.tolist(),
        crossings=len(crossings),
        repeated_km=max(repeated, 0) + traced_twice,
        root=None if any(listed.columns.get("root", ())) else root,
    )


def _km(drawing: Drawing) -> float:
    return float(great_circle_km(*drawing.points[drawing.segments.T]).sum())


def _idle_prices(layers: RawLayers, settings: JoinSettings) -> list[str]:
    """A rule that prices nothing is refused if it seems misspelt. A price list may be for more."""
    idle = []
    for rule, _ in settings.prices.rules:
        key = folded(rule.key)
        cells = [c for line in layers.lines for n, c in line.properties.items() if folded(n) == key]
        if key != KIND and not cells:
            names = Counter(name for line in layers.lines for name in line.properties)
            have = some(list(map(repr, names)), 12) or "none"
            raise InputError(f"{option('price')}: no line has {rule.key!r}; they have {have}")
        if key != KIND and not any(map(rule.matches, cells)):
            text = f"{option('price')}: no line's {rule.key!r} matches {rule.value!r}"
            rules = [other for other, _ in settings.prices.rules if folded(other.key) == key]
            values = {cell_text(cell).casefold() for cell in cells}
            unpriced = [v for v in values if not any(other.matches(v) for other in rules)]
            if near := get_close_matches(rule.value.casefold(), unpriced, 1, _NEARLY):
                raise InputError(
                    f"{text}, but some have {near[0]!r}; price those, or drop the rule"
                )
            idle.append(text)
    return idle
