// Relationships of the links' type that are not read as links, and the labels at their ends. One
// that joins two other nodes directly belongs to another network.
MATCH (one)-[relationship:`LINK`]->(other)
WITH one, relationship AS link, other LIMIT $most
WHERE (one:`Node` OR other:`Node` OR NOT $direct)
  AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
  AND NOT EXISTS { (:`Node`)-[link:`LINK`]->(:`Node`) }
UNWIND labels(one) + labels(other) + [null] AS label
RETURN count(DISTINCT link) AS links, collect(DISTINCT label) AS labels
