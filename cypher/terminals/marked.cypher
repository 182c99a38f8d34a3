// Whether a selected node says if it is a terminal. Null if no design goes by that, unless $anyway.
RETURN CASE
  WHEN $anyway OR EXISTS { MATCH (design:KdstDesign) WHERE design.terminals IS NULL } THEN EXISTS {
    MATCH (node:`Node`)
    WHERE node.`terminal` IS NOT NULL AND coalesce(trim(toStringOrNull(node.`terminal`)) <> '', true)
      AND all(key IN keys($where) WHERE toStringOrNull(node[key]) = $where[key])
  }
END AS marked
