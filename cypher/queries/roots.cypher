// The roots of the design $design. One that has only one root names it on its own node.
MATCH (design:KdstDesign {name: $design})
OPTIONAL MATCH (entry:KdstRoot {design: $design})
RETURN coalesce(entry.root, design.root) AS root
ORDER BY root
