// The designs whose k was set by an edit, or that have an order.
MATCH (design:KdstDesign)
WHERE coalesce(design.edited_k, design.order_id) IS NOT NULL AND design.name IS :: STRING NOT NULL
RETURN design.name AS name, design.edited_k AS k, design.order_id AS order_id
