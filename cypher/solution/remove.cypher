OPTIONAL MATCH (design:KdstDesign {name: $design})
DETACH DELETE design
RETURN true AS done
