"""Maps drawn in metres from some place on the Earth."""

import json
import math
import shlex
import warnings

import numpy as np
import pyogrio.raw
import pyproj
import shapely

from kdst_stream import make_network
from tests.cli.support import run

DEGREE = 6371.0088 * math.pi / 180  # km
HOME = 11.0, 48.0


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def line(*coordinates, **properties):
    return feature("LineString", coordinates, **properties)


def point(coordinates, **properties):
    return feature("Point", coordinates, **properties)


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def at(east, north, home=HOME):
    """The longitude and latitude so many metres from home."""
    longitude = home[0] + east / (1000 * DEGREE * math.cos(math.radians(home[1])))
    return [(longitude + 180) % 360 - 180, home[1] + north / (1000 * DEGREE)]


def road(*places, home=HOME, **properties):
    return line(*(at(*place, home) for place in places), **properties)


def site(name, east, north, home=HOME, **properties):
    return point(at(east, north, home), name=name, **properties)


def saved(path, *features):
    path.write_text(collection(*features))
    return path


def write_layer(path, features, crs="EPSG:4326", **options):
    """Features in longitude and latitude, written by GDAL in another CRS."""
    project = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    shapes = [shapely.geometry.shape(f["geometry"]) for f in features]
    has_z = shapes[0].has_z
    shapes = shapely.transform(shapes, project, include_z=has_z, interleaved=False)
    names = list(features[0]["properties"])
    cells = [np.array([f["properties"][name] for f in features]) for name in names]
    cells = [column.astype(object) if column.dtype.kind == "U" else column for column in cells]
    kind = features[0]["geometry"]["type"] + " Z" * has_z
    options |= {"driver": "KML"} if path.suffix == ".kml" else {}
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), cells, names, geometry_type=kind, crs=crs, **options
    )
    return path


def layer(path, name):
    """Each row of a layer as GDAL reads it, with its `shape`."""
    facts, _, shapes, cells = pyogrio.raw.read(path, layer=name)
    names = [*facts["fields"], "shape"]
    return [
        dict(zip(names, row, strict=True))
        for row in zip(*cells, shapely.from_wkb(shapes), strict=True)
    ]


def joined(*routes, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return make_network(routes, **keywords)


def column(network, name):
    return list(network.link_columns[name].values())


def solve(path, *flags):
    """From hq to the school."""
    return run(
        "solve", path, "--root", "hq", "--terminals", "school", "--pay", "once", "--json", *flags
    )


def follow(message, *further):
    """Run the command with which a message ends."""
    command = message[message.rindex("kdst-stream ") :].splitlines()[0]
    return run(*shlex.split(command)[1:], *further)
