"""Graph files name a node twice: by a key that the edges use, and by an id that people use.

The key is often only a number that the writing program gave out. So where a node has an id of its
own, the links' ends and the roots are respelt in those ids, and the keys are forgotten.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kdst_stream.adapters.tables.columns import candidates
from kdst_stream.adapters.tables.table import NEEDED, Contents, Record, from_records, texts


def graph_contents(
    name: str,
    nodes: Sequence[Record],
    edges: Sequence[Record],
    roots: Sequence[str],
    chosen: Mapping[str, str],
) -> Contents:
    """A graph file, where no attribute displaces the ends, nor the ids unless it is chosen to."""
    fixed = {**chosen, "node": "id", "source": "source", "target": "target"}
    links, listed = from_records(name, edges, fixed), from_records(name, nodes, fixed)
    contents = Contents(links, listed, roots, from_sheet=False)
    if not (chosen.get("node") and candidates(listed.header, "node", chosen)):
        return contents
    named = replace(listed, chosen={**fixed, "node": chosen["node"]})
    return with_own_ids(replace(contents, nodes=named), listed.required("node").tolist())


def with_own_ids(contents: Contents, keys: Sequence[str]) -> Contents:
    """The links and roots call the nodes by these keys. A node with no id keeps its key as one."""
    links, nodes = contents.links, contents.nodes
    if nodes is None or (own := nodes.position("node")) is None:
        return contents
    ids = [id or key for id, key in zip(nodes.texts(own).tolist(), keys, strict=True)]
    named = dict(zip(keys, ids, strict=True))
    ends = {
        end: texts(named.get(key, key) for key in links.texts(end).tolist())
        for end in map(links.position, NEEDED["links"])
        if end is not None
    }
    return replace(
        contents,
        links=replace(links, loaded=links.loaded | ends),
        nodes=replace(nodes, loaded=nodes.loaded | {own: texts(ids)}),
        roots=[named.get(root, root) for root in contents.roots],
    )
