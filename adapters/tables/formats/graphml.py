"""GraphML, with the labels and positions that yEd adds, and Gephi's GEXF, which is much alike.

NetworkX's reader is not used, because it merges parallel edges whose ids or keys agree, refuses a
mix of directed and undirected edges, and expands entities.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from xml.sax.xmlreader import AttributesImpl

from kdst_stream.adapters.tables.formats.keys import graph_contents
from kdst_stream.adapters.tables.table import Contents, Record
from kdst_stream.adapters.tables.text.escapes import unescape_controls
from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_nesting
from kdst_stream.adapters.tables.text.xml_text import XmlReader
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.words import counted

_STRUCTURE = {"node": ("id",), "edge": ("source", "target", "directed")}
_OWN_ID = ":ID"  # a node's data that is called id, like the attribute that edges go by


def read_graphml(source: SourceFile, chosen: Mapping[str, str]) -> Contents:
    graph = _GraphCollector(source)
    graph.parse()
    if not graph.found["graph"]:
        raise InputError(f"{source.name}: has no GraphML <graph>")
    top, edges = graph.found["graph"][0].values, graph.found["edge"]
    undirected = not _is_directed(top)
    if undirected and top.get("edgedefault") and not any("directed" in e.values for e in edges):
        chosen = {"directed": "", **chosen}  # its edges' ends are in no order, even if `oneway`
    nodes = graph.found["node"]
    if _settle_own_ids(nodes, chosen.get("node")):
        chosen = {**chosen, "node": _OWN_ID}
    if any("labels" in node.values for node in nodes):  # as APOC writes them
        for edge in edges:
            edge.values["_type"] = edge.values.get("label")
    plain = (
        f"{source.name} is directed, but draws {counted(graph.without_arrows, 'edge')} with no "
        f"arrow or with two; say {option('undirected', True)} or {option('undirected', False)}"
    )
    ambiguities = [Ambiguity("direction", plain)] if graph.without_arrows and not undirected else []
    roots = [top["root"]] if top.get("root") else []
    contents = graph_contents(source.name, nodes, edges, roots, chosen)
    return replace(contents, undirected=undirected, ambiguities=ambiguities)


def _settle_own_ids(nodes: Sequence[Record], choice: str | None) -> bool:
    """Whether the nodes go by their own ids, which APOC and igraph keep as data.

    Those can serve as labels instead, unless the nodes have names for that.
    """
    owners = [node.values for node in nodes if _OWN_ID in node.values]
    numbered = all(re.fullmatch(r"n\d+", values["id"]) for values in owners)
    ids = {node.values.get(_OWN_ID) or node.values.get("id") for node in nodes}
    unique = len(ids) == len(nodes)
    named = any("name" in values for values in owners)
    if owners and (choice == "id" or (choice is None and numbered and unique and named)):
        return True
    for values in owners:
        own = values.pop(_OWN_ID)
        if "name" not in values:
            values.setdefault("label", own)
    return False


def _is_directed(graph: Mapping[str, str]) -> bool:
    return graph.get("edgedefault", graph.get("defaultedgetype", "")).lower() == "directed"


class _Element(NamedTuple):
    tag: str
    given: dict[str, str]  # its XML attributes
    text: list[str]  # its own, without its children's


class _GraphCollector(XmlReader):
    """Collects a record for each graph, node and edge. Nested graphs are flattened."""

    def __init__(self, source: SourceFile) -> None:
        super().__init__(source)
        self.found: dict[str, list[Record]] = {"graph": [], "node": [], "edge": []}
        self.without_arrows = 0
        self._open: list[_Element] = []
        self._owners: list[dict[str, str]] = []  # the values of the open records
        self._keys: dict[tuple[str, str], str] = {}  # attribute names by their owner and id
        self._defaults: dict[str, dict[str, str]] = {tag: {} for tag in self.found}

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        given = {key: unescape_controls(value.strip()) for key, value in attrs.items()}
        self._open.append(_Element(tag, given, []))
        check_nesting(f"{self.source.name}, {self.line}", len(self._open))
        if tag == "hyperedge" or (tag == "graph" and self.found[tag] and not self._owners):
            raise self.error("cannot read a hyperedge or a second graph")
        if tag in self.found:
            self._owners.append(self._defaults[tag] | given)
            self.found[tag].append(Record(self.line, self._owners[-1]))
        elif tag == "key":
            key = given.get("id", "")
            self._keys["", key] = "" if "yfiles.type" in given else given.get("attr.name", key)
        elif self._owners:
            self._describe(tag, given, self._owners[-1])

    def _describe(self, tag: str, given: dict[str, str], values: dict[str, str]) -> None:
        """What yEd and GEXF say in the attributes of further elements."""
        if tag == "Geometry" and {"x", "y"} <= given.keys():
            values.update(x=given["x"], y=_negated(given["y"]))  # yEd's y points down
        elif tag == "position" and {"x", "y"} <= given.keys():
            values.update(x=given["x"], y=given["y"])
        elif tag == "Arrows":
            bare_ends = [given.get(end) for end in ("source", "target")].count("none")
            self.without_arrows += bare_ends != 1
        elif tag == "Label" and given.get("Text"):
            values.setdefault("label", given["Text"])
        elif tag == "attribute":
            key = given.get("id", "")
            self._keys[self._open[-2].given.get("class", ""), key] = given.get("title", key)
        elif tag == "attvalue" and len(self._open) > 2:
            owner, key = self._open[-3].tag, given.get("for", given.get("id", ""))
            values[self._keys.get((owner, key), key)] = given.get("value", "")

    def characters(self, content: str) -> None:
        self._open[-1].text.append(content)

    def endElement(self, name: str) -> None:
        tag, given, pieces = self._open.pop()
        text = unescape_controls("".join(pieces).strip())
        if tag in self.found:
            self._close(tag, given, self._owners.pop())
        elif tag == "default" and len(self._open) > 1:
            self._set_default(text)
        elif tag == "data" and self._owners:
            key = given.get("key", "")
            if attribute := self._keys.get(("", key), key):
                self._owners[-1][attribute] = text
        elif tag in ("NodeLabel", "EdgeLabel", "Label.Text") and self._owners and text:
            self._owners[-1].setdefault("label", text)

    def _set_default(self, text: str) -> None:
        key, gexf_class = self._open[-1].given, self._open[-2].given.get("class", "")
        for owner, defaults in self._defaults.items():
            if (gexf_class or key.get("for", "all")) in (owner, "all"):
                defaults[self._keys.get((gexf_class, key.get("id", "")), "")] = text

    def _close(self, tag: str, given: Mapping[str, str], values: dict[str, str]) -> None:
        """What the element itself says outranks any data of the same name."""
        nested = self._owners[-1] if tag == "edge" and len(self._owners) > 1 else {}
        if "edgedefault" in nested and _is_directed(nested) != _is_directed(self._owners[0]):
            values.setdefault("directed", str(_is_directed(nested)))
        if tag == "node" and "id" in given and values["id"] != given["id"]:
            values[_OWN_ID] = values["id"]
        values.update((key, given[key]) for key in _STRUCTURE.get(tag, ()) if key in given)


def _negated(number: str) -> str:
    return number[1:] if number.startswith("-") else f"-{number}"
