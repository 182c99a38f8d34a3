// Neo4j gives the element id of what is deleted to something else, so each row names its node too.
UNWIND $rows AS row
MATCH (node) WHERE elementId(node) = row.element
WITH row, node WHERE node:`Node` AND toStringOrNull(node.`id`) = row.id
SET node += row.properties
RETURN count(node) AS altered
