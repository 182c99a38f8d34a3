MERGE (design:KdstDesign {name: $design})
SET design += $properties
RETURN true AS done
