UNWIND $batch.headers AS row
MERGE (design:KdstDesign {name: row.design})
SET design += row.properties
FOREACH (fulfilled IN CASE WHEN properties(design).order_id = row.fulfils THEN [design] END |
  REMOVE fulfilled.order, fulfilled.order_id)
FOREACH (entry IN row.updates | CREATE (update:KdstUpdate) SET update = entry)
WITH count(*) AS result
