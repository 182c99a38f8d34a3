// The terminals of the design $design whose two fixed paths share something, or are too slow.
MATCH (entry:KdstConflict {design: $design})
RETURN entry.terminal AS terminal, entry.shared AS shared, entry.delay AS delay
ORDER BY terminal
