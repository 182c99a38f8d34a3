MATCH (design:KdstDesign)
WHERE design.name IS :: STRING NOT NULL
RETURN properties(design) AS header
ORDER BY design.name
