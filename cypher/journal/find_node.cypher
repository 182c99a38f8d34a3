// An id is text or an integer. The sample shows which the graph uses.
RETURN COLLECT {
  MATCH (node:`Node`) WHERE node.`id` IN $ids
  RETURN {id: node.`id`, element: elementId(node), properties: properties(node),
    selected: all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])}
} AS found, head(COLLECT { MATCH (node:`Node`) RETURN node.`id` LIMIT 1 }) AS sample
