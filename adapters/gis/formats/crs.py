"""From a layer's own coordinates to longitude and latitude.

A coordinate system is never guessed from the numbers: a wrong one moves a layer by kilometres and
still looks like a map. A long segment that is straight in a projection is curved in degrees, so it
gets points along its way first; else a line that ends on it would no longer touch it.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from kdst_stream.adapters.gis.features import Feature
from kdst_stream.adapters.gis.formats.extra import from_the_extra
from kdst_stream.adapters.gis.geometry import Lines, lines_of, on_earth
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import Floats

DEGREES = "OGC:CRS84"

# WGS 84, and the datums within a metre or two of it: NAD83, ETRS89, GDA94, NZGD2000 and SIRGAS.
_AS_GOOD = re.compile(r"OGC:CRS84H?|EPSG:(4326|4979|4269|4258|4283|4167|4674)", re.IGNORECASE)
_NAMES_A_FILE = re.compile(r"grids\W++(?!null\b)|\b(init|file|model) *=|PARAMETERFILE", re.I)
_WGS84_RADIUS = 6_378_137  # metres, which GRS 80 shares
_STRAIGHT = 707.1  # metres over which what is straight in a projection is so in degrees too


def _advice() -> str:
    return f"name its coordinate system with {option('crs')}, such as {option('crs', 'EPSG:25832')}"


def _is_ballpark(transformer: Any) -> bool:
    """Whether PROJ takes an unknown datum for WGS 84. On the same ellipsoid that is near enough."""
    ellipsoid = transformer.source_crs.ellipsoid
    is_modern = ellipsoid is not None and ellipsoid.semi_major_metre == _WGS84_RADIUS
    return "ballpark" in transformer.description.lower() and not is_modern


def _moved(feature: Feature, parts: Sequence[Floats]) -> Feature:
    heights = [part[:, 2] for part in parts] if feature.heights else ()
    return Feature(*feature[:3], [part[:, :2] for part in parts], heights)


class Projector:
    """Holds the user's word. It overrides one file's own, but of several only fills the gaps."""

    def __init__(self, given: str | None, note: Progress, overrides: bool = True) -> None:
        self._given, self._note, self._overrides = given, note, overrides
        self._transformers: dict[str, Any] = {}

    def in_degrees(
        self, name: str, features: Sequence[Feature], stated: str | None, usual: bool = False
    ) -> Sequence[Feature]:
        """`usual` is for formats that are in degrees unless they say otherwise."""
        lines, owner = lines_of([feature.parts for feature in features])
        if not len(lines.points):
            return features

        def check(points: Floats, cause: str, limits: tuple[float, float]) -> None:
            if (bad := ~(np.abs(points) <= limits).all(axis=1)).any():
                raise InputError(
                    f"{name}, {features[owner[lines.owner[bad.argmax()]]].place}: {cause}"
                )

        check(lines.points, "each position must be two numbers", (1e100, 1e100))
        crs = self._chosen(name, stated, usual and (on_earth(lines.points) or not self._given))
        if _AS_GOOD.fullmatch(crs):
            cause = f"not longitude and latitude in degrees, in that order; {_advice()}"
            check(lines.points, cause, (360, 90))
            return features
        transformer = self._transformer(name, crs)
        if not self._overrides and _is_ballpark(transformer):
            raise InputError(
                f"{name}: nothing says where the datum of {transformer.source_crs.name!r} lies, so "
                "it may be 100 m or more off the other files; save it in a known coordinate "
                "system"
            )
        cause = f"lies outside the Earth in {transformer.source_crs.name}; {_advice()}"
        points = np.column_stack(transformer.transform(*lines.points.T))
        check(points, cause, (360, 90))
        heights = [z for f in features for z in f.heights or (np.zeros(len(p)) for p in f.parts)]
        lines = Lines(np.c_[lines.points, np.concatenate(heights)], lines.owner)
        if transformer.source_crs.is_projected:
            metres = transformer.source_crs.axis_info[0].unit_conversion_factor
            lines = lines.subdivided(_STRAIGHT / metres)
            points = np.column_stack(transformer.transform(*lines.points.T[:2]))
            check(points, cause, (360, 90))
        parts = iter(Lines(np.c_[points, lines.points[:, 2]], lines.owner).apart(len(owner)))
        return [_moved(feature, [next(parts) for _ in feature.parts]) for feature in features]

    def _chosen(self, name: str, stated: str | None, may_be_degrees: bool) -> str:
        own = stated or (DEGREES if may_be_degrees else None)
        if self._given and (self._overrides or not own):
            if stated and stated.upper() != self._given.upper():
                self._note(f"{name}: read in {self._given}, and not in its own {stated[:40]}")
            return self._given
        if not own:
            raise InputError(f"{name} does not say where on the Earth it is; {_advice()}")
        if _NAMES_A_FILE.search(own):
            cause = "its CRS names another file, which is not opened"
            raise InputError(f"{name}: {cause}; {_advice()}")
        if self._given and not stated:
            flag = option("crs")
            self._note(f"{name} is read as longitude and latitude; {flag} is for the other files")
        return own

    def _transformer(self, name: str, crs: str) -> Any:
        if crs not in self._transformers:
            pyproj = from_the_extra("pyproj", f"{name} is not in longitude and latitude, and so")
            pyproj.network.set_network_enabled(False)  # whatever PROJ_NETWORK says
            try:
                self._transformers[crs] = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
            except pyproj.exceptions.ProjError:
                cause = f"{crs[:60]!r} is no known coordinate system on the Earth"
                raise InputError(f"{name}: {cause}; {_advice()}") from None
        return self._transformers[crs]
