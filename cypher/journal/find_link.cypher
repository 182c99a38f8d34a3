// An id is text or an integer. The sample shows which the graph uses.
RETURN COLLECT {
  MATCH (source:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` IN $ids
  RETURN {id: link.`id`, element: elementId(target), properties: properties(link),
    has_company: COUNT { (source)-[:`LINK`]-(target) } <> 1, selected:
    all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($where) WHERE toStringOrNull(target[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])}
} AS found, head(COLLECT { MATCH ()-[link:`LINK`]->() RETURN link.`id` LIMIT 1 }) AS sample
