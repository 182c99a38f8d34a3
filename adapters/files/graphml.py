"""GraphML, with the labels and positions that yEd adds.

NetworkX's reader is not used, because it merges parallel edges whose ids or keys agree, refuses a
mix of directed and undirected edges, and expands entities.
"""

from collections.abc import Mapping
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from kdst_stream.adapters.files.escapes import unescape_controls
from kdst_stream.adapters.files.source import Source, check_nesting
from kdst_stream.adapters.files.table import Contents, Record, graph_contents
from kdst_stream.model.errors import InputError

_STRUCTURE = {"node": ("id",), "edge": ("source", "target", "directed")}


def read_graphml(source: Source, chosen: Mapping[str, str]) -> Contents:
    parser = create_parser(forbid_external=False)  # a DOCTYPE may name a DTD; it is never fetched
    parser.setContentHandler(graph := _Graph(source.name, parser))
    text = source.data.decode()
    graph.lines_above = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        parser.feed(text.lstrip())
        parser.close()
    except SAXParseException as error:
        raise InputError(f"{source.name}, {graph.line}: bad XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise InputError(f"{source.name}: declares XML entities, which are not expanded") from None
    if not graph.found["graph"]:
        raise InputError(f"{source.name}: has no GraphML <graph>")
    root = graph.found["graph"][0].values.get("root")
    return graph_contents(source.name, graph.found["node"], graph.found["edge"], chosen, root, True)


class _Graph(ContentHandler):
    """Collects a record for each graph, node and edge. Nested graphs are flattened."""

    def __init__(self, name: str, locator: Locator) -> None:
        super().__init__()
        self.found: dict[str, list[Record]] = {"graph": [], "node": [], "edge": []}
        self.lines_above = 0
        self._name = name
        self._where = locator
        self._open: list[tuple[str, dict[str, str]]] = []  # tags with their XML attributes
        self._owners: list[dict[str, str]] = []  # the values of the open records
        self._text: list[str] = []
        self._keys: dict[str, str] = {}  # attribute names by key id
        self._defaults: dict[str, dict[str, str]] = {tag: {} for tag in self.found}

    @property
    def line(self) -> str:
        return f"line {(self._where.getLineNumber() or 0) + self.lines_above}"

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        given = {key: unescape_controls(value.strip()) for key, value in attrs.items()}
        self._open.append((tag, given))
        self._text = []
        check_nesting(f"{self._name}, {self.line}", len(self._open))
        if tag == "hyperedge" or (tag == "graph" and self.found[tag] and not self._owners):
            raise InputError(
                f"{self._name}, {self.line}: cannot read a hyperedge or a second graph"
            )
        if tag == "key":
            self._keys[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag in self.found:
            self._owners.append(self._defaults[tag] | given)
            self.found[tag].append(Record(self.line, self._owners[-1]))
        elif tag == "Geometry" and self._owners and {"x", "y"} <= given.keys():
            self._owners[-1].update(x=given["x"], y=_negated(given["y"]))  # yEd's y points down

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, given = self._open.pop()
        text = unescape_controls("".join(self._text).strip())
        self._text = []
        if tag in self.found:
            self._close(tag, given, self._owners.pop())
        elif tag == "default" and self._open:
            key = self._open[-1][1]
            for owner, defaults in self._defaults.items():
                if key.get("for", "all") in (owner, "all"):
                    defaults[self._keys.get(key.get("id", ""), "")] = text
        elif tag == "data" and self._owners:
            self._owners[-1][self._keys.get(key_id := given.get("key", ""), key_id)] = text
        elif tag == "NodeLabel" and self._owners and text:
            self._owners[-1].setdefault("label", text)

    def _close(self, tag: str, given: Mapping[str, str], values: dict[str, str]) -> None:
        """What the element itself says outranks any data of the same name."""
        if tag == "edge" and self._owners:
            default = self._owners[-1].get("edgedefault", "")
            values.setdefault("directed", str(default.lower() == "directed"))
        values.update((key, given[key]) for key in _STRUCTURE.get(tag, ()) if key in given)


def _negated(number: str) -> str:
    return number[1:] if number.startswith("-") else f"-{number}"
