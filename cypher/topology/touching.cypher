// In place of `arriving`: also the links that leave the page's nodes, which may be mirrors.
CALL (page) {
  CALL (page) {
    UNWIND page AS target
    MATCH route = (source:`Node`)-[link:`LINK`]->(target)
    RETURN route, source, link, target
    UNION
    UNWIND page AS source
    MATCH route = (source)-[link:`LINK`]->(target:`Node`)
    RETURN route, source, link, target
  }
  WITH route, source, link, target
  WHERE all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($where) WHERE toStringOrNull(target[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
