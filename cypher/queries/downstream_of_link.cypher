// The nodes that the design $design reaches by way of the link $link, and in how few hops.
MATCH ()-[:KDST_EDGE {design: $design, link: $link}]->(start)
MATCH path = ANY SHORTEST (start)-[:KDST_EDGE {design: $design}]->*(node)
RETURN node.id AS node, min(length(path)) + 1 AS hops
ORDER BY hops, node
