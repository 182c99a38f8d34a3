// Leave orders for the watchers of these designs, which need not exist yet.
UNWIND $batch.orders AS row
MERGE (design:KdstDesign {name: row.design})
SET design.order = row.order, design.order_id = row.id, design.feed = row.feed
