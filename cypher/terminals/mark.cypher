// Mark these $elements as terminals. With none, one node says no, so that the marks still count.
CALL () {
  UNWIND $elements AS element
  MATCH (node) WHERE elementId(node) = element
  RETURN node
  UNION
  MATCH (node:`Node`)
  WHERE $elements = [] AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
  RETURN node LIMIT 1
}
SET node.`terminal` = $elements <> []
RETURN collect(elementId(node)) AS touched
