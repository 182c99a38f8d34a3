UNWIND range(0, size($rows) - 1) AS row
MATCH (source) WHERE elementId(source) = $sources[row]
MATCH (target) WHERE elementId(target) = $targets[row]
CREATE (source)-[link:`LINK`]->(target)
SET link = $rows[row]
RETURN count(link) AS links
