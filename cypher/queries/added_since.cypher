// The edges of the design $design that were added or changed after $revision.
MATCH (source)-[edge:KDST_EDGE {design: $design}]->(target)
WHERE edge.revision > $revision
RETURN edge.revision AS revision, edge.link AS link, source.id AS source, target.id AS target
ORDER BY revision, link, source
