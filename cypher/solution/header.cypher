MATCH (design:KdstDesign {name: $design})
RETURN properties(design) AS header
