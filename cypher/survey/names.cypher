// The properties of the first $most selected links and nodes, and those nodes' labels.
CALL () {
  MATCH (source:`Node`)-[link:`LINK`]->(:`Node`)
  WHERE all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
  WITH link LIMIT $most
  WITH DISTINCT keys(link) AS names
  UNWIND names AS name
  RETURN collect(DISTINCT name) AS link
}
CALL () {
  MATCH (node:`Node`)
  WHERE all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
  WITH node LIMIT $most
  WITH DISTINCT keys(node) AS names, labels(node) AS labels
  UNWIND labels AS label
  UNWIND names + [null] AS name
  RETURN collect(DISTINCT name) AS node, collect(DISTINCT label) AS labels
}
RETURN link, node, labels
