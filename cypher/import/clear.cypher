// Delete the selected nodes with their relationships.
MATCH (node:`Node`)
WHERE all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
CALL (node) { DETACH DELETE node } IN TRANSACTIONS OF 1000 ROWS
