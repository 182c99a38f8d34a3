// Nodes with the links' label that are not read as links, and the labels at their ends.
MATCH (link:`Link`)
WITH link LIMIT $most
WHERE all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
  AND NOT EXISTS { (:`Node`)-[link:`LINK`]->(:`Node`) }
OPTIONAL MATCH (link)-[:`LINK`]-(other)
UNWIND coalesce(labels(other), []) + [null] AS label
RETURN count(DISTINCT link) AS links, collect(DISTINCT label) AS labels
