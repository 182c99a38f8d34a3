// The links by which the design $design enters the node $terminal.
MATCH (source)-[edge:KDST_EDGE {design: $design}]->(:Node {id: $terminal})
RETURN edge.round AS round, edge.link AS link, source.id AS source, edge.cost AS cost
ORDER BY round, link
