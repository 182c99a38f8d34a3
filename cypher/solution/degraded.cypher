MATCH (entry:KdstDegraded {design: $design})
RETURN collect([elementId(entry), toStringOrNull(entry.terminal), entry.wanted, entry.paths]) AS rows
