UNWIND $batch.headers AS row
MERGE (design:KdstDesign {name: row.design})
SET design += row.properties
FOREACH (entry IN row.updates | CREATE (update:KdstUpdate) SET update = entry)
WITH count(*) AS result
