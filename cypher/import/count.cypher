MATCH (node:`Node`)
WHERE all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
RETURN count(node) AS nodes
