// For each page of `all`, where its nodes are: by two numbers, or else by a point. If a node has
// several points, `longitude` may name one.
CALL (page) {
  UNWIND page AS node
  WITH node, toFloatOrNull(node.`longitude`) AS x, toFloatOrNull(node.`latitude`) AS y
  WITH node, x, y, CASE
    WHEN node.`longitude` IS :: POINT NOT NULL THEN node.`longitude`
    WHEN x IS NULL THEN head([key IN keys(node) WHERE node[key] IS :: POINT NOT NULL | node[key]])
  END AS place
  RETURN collect([toStringOrNull(node.`id`), coalesce(place.x, x), coalesce(place.y, y)]) AS places
}
RETURN places
