// The terminals of the design $design that one failure can put beyond the delay limit.
MATCH (entry:KdstLate {design: $design})
RETURN entry.terminal AS terminal, entry.delay AS delay
ORDER BY delay DESC, terminal
