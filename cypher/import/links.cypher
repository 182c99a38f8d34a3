UNWIND $rows AS row
MATCH (source) WHERE elementId(source) = row[0]
MATCH (target) WHERE elementId(target) = row[1]
CREATE (source)-[link:`LINK`]->(target)
SET link = row[2]
RETURN count(link) AS links
