// The terminals that have fewer paths than they want in the design $design.
MATCH (entry:KdstDegraded {design: $design})
RETURN entry.terminal AS terminal, entry.wanted AS wanted, entry.paths AS paths
ORDER BY paths, terminal
