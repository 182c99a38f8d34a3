// The links of the design $design, round by round.
MATCH (source)-[edge:KDST_EDGE {design: $design}]->(target)
RETURN edge.round AS round, edge.link AS link, source.id AS source, target.id AS target,
  edge.cost AS cost
ORDER BY round, link, source
