// For each page, the links that arrive at its nodes. `direct` or `indirect` follows, then `columns`.
CALL (page) {
  UNWIND page AS target
  MATCH route = (source:`Node`)-[link:`LINK`]->(target)
  WHERE all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
