MATCH (design:KdstDesign)
WHERE $design IS NULL OR design.name = $design
RETURN properties(design) AS design
ORDER BY design.name
