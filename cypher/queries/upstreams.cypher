// The link by which each tree of the design $design feeds the node $node.
MATCH (source)-[edge:KDST_EDGE {design: $design}]->(:Node {id: $node})
UNWIND [colour IN ['red', 'blue'] WHERE edge[colour]] AS colour
RETURN colour, edge.link AS link, source.id AS upstream
ORDER BY colour DESC
