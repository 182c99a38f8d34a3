// The first $most values of each of these properties of the selected links and nodes.
RETURN [name IN $link_names | COLLECT {
  MATCH (source:`Node`)-[link:`LINK`]->(:`Node`)
  WHERE link[name] IS NOT NULL
    AND all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
  RETURN link[name] LIMIT $most
}] AS links, [name IN $node_names | COLLECT {
  MATCH (node:`Node`)
  WHERE node[name] IS NOT NULL
    AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
  RETURN node[name] LIMIT $most
}] AS nodes
