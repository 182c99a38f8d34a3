// The designs whose k was set by an edit, that have an order, or whose routers confirm.
MATCH (design:KdstDesign)
WHERE coalesce(design.edited_k, design.order_id, design.acked) IS NOT NULL
  AND design.name IS :: STRING NOT NULL
RETURN design.name AS name, design.edited_k AS k, design.order_id AS order_id, design.acked AS acked
