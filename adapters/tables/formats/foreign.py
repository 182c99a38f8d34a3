"""Formats that are recognised only to be named, each with a way out, so that none is misread."""

import re
from pathlib import Path

from kdst_stream.adapters.tables.text.unpacking import SourceFile, zip_members
from kdst_stream.adapters.tables.text.xml_text import XML_ROOT
from kdst_stream.model.errors import InputError

_UNPACK = "unpack it first; only gzip is read as it is"
_LIST = "write its links as a CSV file of source,target,cost"
_WORKBOOK = "save it as .xlsx, with no password, or as CSV"


def _pandas(reader: str) -> str:
    return f"save it as CSV, or in Python give solve() the frame of pandas.{reader}"


def _networkx(reader: str) -> str:
    return f"load it with networkx.{reader} and save it with networkx.write_graphml"


_BINARY = [
    (rb"PAR1[\0-\x08\x15]", "a Parquet file", _pandas("read_parquet")),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", _pandas("read_feather")),
    (rb"SQLite format 3\0", "an SQLite database", "export its table of links as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old or protected Office file", _WORKBOOK),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it in Python, and give solve() what it holds"),
    (rb"\x93NUMPY", "a NumPy array", "load it in Python, and use Network.from_columns"),
    (rb"\x89HDF", "an HDF5 file", _pandas("read_hdf")),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _LIST),
    (rb"Obj\x01", "an Avro file", _LIST),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"%PDF-", "a PDF document", _LIST),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", _LIST),
]
_IN_ZIP = [
    (r"xl/workbook\.bin", "a binary workbook", _WORKBOOK),
    (r"content\.xml", "an OpenDocument file", _WORKBOOK),
    (r"Index/.*\.iwa", "a Numbers file", _WORKBOOK),
    (r"(word|visio|ppt)/.*", "an Office document", _LIST),
    (r".*", "a ZIP archive", _UNPACK),
]
_XML_ROOTS = [
    (r"network\b[^>]*sndlib", "in SNDlib's XML format", _LIST),
    (r"graph\b[^>]*XGMML", "XGMML", "export it from Cytoscape as GraphML"),
    (r"gxl\b", "GXL", _LIST),
    (r"mxfile\b|mxGraphModel\b", "a draw.io diagram", _LIST),
    (r"Workbook\b", "an XML spreadsheet", _WORKBOOK),
    (r"html\b|table\b", "an HTML page", "if it was downloaded, fetch the raw file; else " + _LIST),
    (r"svg\b", "an SVG picture", _LIST),
]
_REMARKS = r"(?:\s*+(?:[#%]|//)[^\n]*+\n)*+\s*+"
_TEXT = [
    (r"\?SNDlib native|" + _REMARKS + r"(META|NODES) \(\s", "in SNDlib's native format", _LIST),
    (r"%%MatrixMarket", "a Matrix Market file", f"{_LIST}, or delete the lines above them"),
    (_REMARKS + r"\*(vertices +\d|network\b)", "a Pajek file", _networkx("read_pajek")),
    (
        _REMARKS + r'(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{',
        "in Graphviz's DOT language",
        _networkx("nx_pydot.read_dot"),
    ),
    (_REMARKS + r"LEDA\.GRAPH", "a LEDA graph", _networkx("read_leda")),
    (r"(c\b[^\n]*+\n\s*+)*+p +[a-z]+ +\d+ +\d+\s", "a DIMACS graph", _LIST),
    (r"(?=(NAME|TYPE|COMMENT) *:).*?\nDIMENSION *:? *\d", "a TSPLIB file", _LIST),
    (r"dl[\s,]+n *= *\d", "a UCINET DL file", _LIST),
    (r"nodedef>", "a GDF file", "export it from Gephi as GraphML or GEXF"),
    (r"(\d+( [^\n]*+)?\r?\n)++#\r?\n\d+ \d", "in the Trivial Graph Format", "save it as GraphML"),
    (r"\s*0\s+SECTION\s+2\s", "a DXF drawing", "convert it: ogr2ogr map.gpkg FILE"),
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    (
        _REMARKS + r"(:begin\s|(CREATE|MERGE) *\(\w*:|CREATE (\w+ )?(CONSTRAINT|INDEX) |UNWIND \[)",
        "a Cypher script",
        "run it in Neo4j, and then give no FILE",
    ),
    (r"(---\s+)?(nodes|links|edges):\s+- ", "YAML", "save it as JSON"),
]
_JSON = [
    ("elements", "Cytoscape JSON", _networkx("cytoscape_graph")),
    ("adjacency", "NetworkX's adjacency JSON", _networkx("adjacency_graph")),
]
_SUFFIXES = [
    (r".ya?ml$", "YAML", "save it as JSON"),
    (r".adjlist$", "an adjacency list", _networkx("read_adjlist")),
    (r".(dbf|shx)$", "a part of a Shapefile", "give its .shp"),
    (r".(ods|xlsb)$", "a workbook of another kind", _WORKBOOK),
]


def refuse_binary(source: SourceFile) -> None:
    for beginning, *what in _BINARY:
        if re.match(beginning, source.data, re.DOTALL):
            raise _refusal(source.name, *what)
    members = zip_members(source.data)
    if any(re.fullmatch(r"xl/workbook\w*\.xml", member) for member in members):
        return
    for pattern, *what in _IN_ZIP:
        if any(re.fullmatch(pattern, member, re.IGNORECASE) for member in members):
            raise _refusal(source.name, *what)


def refuse_text(source: SourceFile) -> None:
    """`source` is in UTF-8."""
    start = source.data[: 2**14]
    head = re.sub(r"\r\n?", "\n", start.decode(errors="ignore"))
    opening = XML_ROOT.match(start)
    root = start[opening.start(2) :].decode(errors="ignore") if opening else ""
    suffix = Path(source.name.removesuffix(".gz")).suffix
    for text, known in (root, _XML_ROOTS), (head, _TEXT), (suffix, _SUFFIXES):
        for pattern, *what in known:
            if re.match(pattern, text, re.DOTALL | re.IGNORECASE):
                raise _refusal(source.name, *what)


def refuse_json(name: str, top: dict[str, object]) -> None:
    """`top` is the file's one object, with its keys in lower case."""
    for key, *what in _JSON:
        if key in top and not any(isinstance(top.get(ours), list) for ours in ("links", "edges")):
            raise _refusal(name, *what)


def _refusal(name: str, what: str, way_out: str) -> InputError:
    return InputError(f"{name} is {what}, which cannot be read; {way_out}")
