// The designs whose k was set by an edit.
MATCH (design:KdstDesign)
WHERE design.edited_k IS NOT NULL AND design.name IS :: STRING NOT NULL
RETURN design.name AS name, design.edited_k AS k
