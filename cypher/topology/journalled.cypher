// The selected nodes among $elements, as one page.
UNWIND $elements AS element
MATCH (node) WHERE elementId(node) = element
WITH node
WHERE node:`Node` AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
WITH collect(node) AS page
