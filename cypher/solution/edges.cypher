// The design's edges, as pages of rows.
MATCH ()-[edge:KDST_EDGE {design: $design}]->()
WITH collect(edge) AS edges
UNWIND range(0, size(edges) - 1, $page) AS first
RETURN [edge IN edges[first..first + $page] | [
  elementId(edge),
  toStringOrNull(edge.link),
  toStringOrNull(startNode(edge).`id`),
  toStringOrNull(endNode(edge).`id`),
  edge.cost,
  edge.round,
  CASE WHEN coalesce(edge.existing, edge.red, edge.blue) IS NOT NULL
    THEN [edge.existing, edge.red, edge.blue] END
]] AS rows
