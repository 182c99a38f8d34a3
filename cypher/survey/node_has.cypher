// Whether a selected node has the property $name.
RETURN EXISTS {
  MATCH (node:`Node`)
  WHERE node[$name] IS NOT NULL
    AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
} AS has
