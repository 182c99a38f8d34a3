// The selected nodes among $elements, as one page for `columns`.
UNWIND $elements AS element
MATCH (node) WHERE elementId(node) = element
WITH collect(node) AS nodes
WITH [
  node IN nodes WHERE node:`Node`
  AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
] AS page
