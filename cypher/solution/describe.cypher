UNWIND $batch.headers AS row
MERGE (design:KdstDesign {name: row.design})
SET design += row.properties
WITH count(*) AS result
