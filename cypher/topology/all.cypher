// Every selected node, in pages.
MATCH (node:`Node`)
WHERE all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
WITH collect(node) AS nodes
UNWIND range(0, size(nodes) - 1, $page) AS first
WITH nodes[first..first + $page] AS page
