MATCH (node:`Node`)
WHERE all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
RETURN elementId(node) AS element, coalesce(toStringOrNull(node.`id`), '') AS id,
  properties(node) AS properties
