MATCH ()-[edge:KDST_EDGE {design: $design}]->()
RETURN count(DISTINCT edge.link) AS links, sum(edge.cost) AS km
