"""KML: each placemark is a feature, and the folder that it lies in is its `layer`.

GDAL is not used, because it makes a layer of each folder and parses the whole file again for each,
and operators' maps have thousands. Nothing that a file links to is opened.
"""

import re
from contextlib import suppress
from xml.sax.xmlreader import AttributesImpl

import numpy as np

from kdst_stream.adapters.gis.features import Feature, Map, Part, ShapeKind, feature_of
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.tables.text.escapes import unescape_controls
from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_nesting
from kdst_stream.adapters.tables.text.xml_text import XmlReader
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted

_KINDS: dict[str, ShapeKind] = {"Point": "point", "LineString": "line", "LinearRing": "line"}
_LONGEST_STEP = 2  # degrees


def read_kml(source: SourceFile, projector: Projector, beside: frozenset[str] = frozenset()) -> Map:
    """`source` is in UTF-8. `beside` names the files of the same KMZ, which are all read."""
    found = _Placemarks(source)
    found.parse()
    unread = []
    if outside := [link for link in found.links if link.rpartition("/")[2] not in beside]:
        text = f"has {counted(len(outside), 'network link')}, such as {outside[0][:80]!r}"
        advice = "no link is followed, so save what it shows as a file of its own"
        unread.append(f"{source.name} {text}; {advice}")
    features = projector.in_degrees(source.name, found.features, None, usual=True)
    return Map(source.name, features, unread)


def _in_positions(numbers: list[str]) -> list[list[str]]:
    """In twos or in threes: whichever keeps the line in one region, if only one does."""
    fitting = []
    for width in 2, 3:
        with suppress(ValueError):
            rows = np.array(numbers, float).reshape(-1, width)
            if len(rows) > 1 and np.abs(np.diff(rows[:, :2], axis=0)).max() < _LONGEST_STEP:
                fitting.append([numbers[at : at + width] for at in range(0, len(numbers), width)])
    return fitting[0] if len(fitting) == 1 else [numbers]


class _Placemarks(XmlReader):
    def __init__(self, source: SourceFile) -> None:
        super().__init__(source)
        self.features: list[Feature] = []
        self.links: list[str] = []
        self._open: list[str] = ["", ""]  # tags
        self._text: list[str] = []
        self._folders: list[str] = []
        self._place = self._key = ""
        self._properties: dict[str, str] = {}
        self._parts: list[Part] = []
        self._track: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        self._open.append(tag)
        check_nesting(self.source.name, len(self._open) - 2)
        self._text = []
        if tag == "Folder":
            self._folders.append("")
        elif tag == "Placemark":
            self._place, self._parts = self.line, []
            self._properties = {"layer": self._folders[-1]} if self._folders else {}
        elif tag in ("Data", "SimpleData"):
            self._key = attrs.get("name", "")

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, text = self._open.pop(), unescape_controls("".join(self._text).strip())
        match self._open[-1], tag:
            case "Folder", "name":
                self._folders[-1] = text
            case _, "Folder":
                self._folders.pop()
            case "Link" | "Url", "href" if self._open[-2] == "NetworkLink":
                self.links.append(text)
            case "Placemark", "name":
                self._properties["name"] = text
            case ("Data", "value") | (_, "SimpleData"):
                self._properties[self._key] = text
            case "LinearRing", "coordinates" if "Polygon" in self._open:
                self._parts.append(("polygon", self._positions(text)))
            case shape, "coordinates" if shape in _KINDS:
                self._parts.append((_KINDS[shape], self._positions(text)))
            case "Track", "coord":
                self._track.append(",".join(text.split()))
            case _, "Track":
                self._parts.append(("line", self._positions(" ".join(self._track))))
                self._track = []
            case _, "Placemark":
                self.features.append(feature_of(self._place, self._properties, self._parts))
                self._properties, self._parts = {}, []

    def _positions(self, text: str) -> Floats:
        tuples = [word.split(",") for word in re.sub(" ?, ?", ",", " ".join(text.split())).split()]
        if len(tuples) == 1 and len(numbers := tuples[0]) > 3:  # commas between the positions too
            tuples = _in_positions(numbers)
        try:
            if any(len(position) > 3 and position[3] for position in tuples):
                raise ValueError
            return np.array([(east, north) for east, north, *_ in tuples], float).reshape(-1, 2)
        except ValueError:
            raise self.error("each position must be longitude,latitude") from None
