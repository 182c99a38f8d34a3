MATCH (design:KdstDesign {name: $design})
DETACH DELETE design
WITH count(*) AS result
