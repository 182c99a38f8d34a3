// As `alter_nodes`.
UNWIND $rows AS row
MATCH (source)-[link:`LINK`]->(target) WHERE elementId(link) = row.element
WITH row, link WHERE source:`Node` AND target:`Node`
  AND [id IN [link.`id`, source.`id`, target.`id`] | coalesce(toStringOrNull(id), '')] = row.id
SET link += row.properties
RETURN count(link) AS altered
