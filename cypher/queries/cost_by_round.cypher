// What each further path costs in the design $design.
MATCH ()-[edge:KDST_EDGE {design: $design}]->()
RETURN edge.round AS round, count(edge) AS links, sum(edge.cost) AS cost
ORDER BY round
