// Delete at most $most of these nodes' relationships. A hub may have more than fit a transaction.
UNWIND $elements AS element
MATCH (node) WHERE elementId(node) = element
MATCH (node)-[relationship]-()
WITH DISTINCT relationship LIMIT $most
DELETE relationship
RETURN count(*) AS deleted
