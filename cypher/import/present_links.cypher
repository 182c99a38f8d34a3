MATCH (source:`Node`)-[link:`LINK`]->(target:`Node`)
WHERE all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
  AND all(key IN keys($where) WHERE toStringOrNull(target[key]) = $where[key])
  AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
RETURN elementId(link) AS element, coalesce(toStringOrNull(link.`id`), '') AS id,
  elementId(source) AS source, elementId(target) AS target, properties(link) AS properties
