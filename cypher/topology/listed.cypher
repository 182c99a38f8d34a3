// One record for each page: its nodes, and the links that arrive at them.
// collect() drops nulls, which would shift the columns against each other.
CALL (page) {
  UNWIND page AS target
  MATCH (source:`Node`)-[link:`LINK`]->(target)
  WHERE all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
  RETURN [
    collect(coalesce(toStringOrNull(link.`id`), '')),
    collect(coalesce(toStringOrNull(source.`id`), '')),
    collect(coalesce(toStringOrNull(target.`id`), '')),
    collect(coalesce(link.`cost`, '')),
    collect(coalesce(toBooleanOrNull(link.`undirected`), $undirected)),
    collect(coalesce(toBooleanOrNull(link.`up`), true))
  ] AS links
}
RETURN links, [
  [node IN page | toStringOrNull(node.`id`)],
  [node IN page | elementId(node)],
  [node IN page | toBooleanOrNull(node.`terminal`)],
  [node IN page | node.`k`],
  [node IN page | toStringOrNull(node.`name`)],
  [node IN page | toBooleanOrNull(node.`root`)]
] AS nodes
