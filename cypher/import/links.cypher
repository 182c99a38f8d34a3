UNWIND $rows AS row
MATCH (source) WHERE elementId(source) = row.source
MATCH (target) WHERE elementId(target) = row.target
CREATE (source)-[link:`LINK`]->(target)
SET link = row.properties
RETURN count(link) AS links
