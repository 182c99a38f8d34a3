"""From a map's bytes to its features, in longitude and latitude.

`recognise` tells the format, and `opening` hands the file, or each of a `bundles` archive's, to its
reader: `geojson`, `kml`, `wkt`, or for all others `gdal`, behind `confining`. `crs` projects.
"""
