// The terminals of the design $design that lose more than one path with one group.
MATCH (entry:KdstExposed {design: $design})
RETURN entry.terminal AS terminal, entry.group AS group, entry.paths AS paths
ORDER BY paths, terminal
