// $sources and $targets are positions in $elements. If a node there has lost its id, none is made.
UNWIND range(0, size($elements) - 1) AS position
MATCH (node) WHERE elementId(node) = $elements[position]
WITH position, node WHERE node:`Node` AND toStringOrNull(node.`id`) = $ids[position]
WITH position, node ORDER BY position
WITH collect(node) AS nodes WHERE size(nodes) = size($elements)
UNWIND range(0, size($rows) - 1) AS row
WITH row, nodes[$sources[row]] AS source, nodes[$targets[row]] AS target
CREATE (source)-[link:`LINK`]->(target)
SET link = $rows[row]
RETURN count(link) AS links
