// The nodes that each tree of the design $design feeds by way of the link $link.
UNWIND ['red', 'blue'] AS colour
MATCH ()-[edge:KDST_EDGE {design: $design, link: $link} WHERE edge[colour]]->(start)
MATCH path = (start)-[next:KDST_EDGE {design: $design} WHERE next[colour]]->*(node)
RETURN colour, node.id AS node, length(path) + 1 AS hops
ORDER BY colour DESC, hops, node
