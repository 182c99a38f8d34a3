// The designs that nobody holds.
MATCH (design:KdstDesign)
WHERE design.name IS :: STRING NOT NULL
  AND NOT EXISTS { MATCH (lease:KdstLease {design: design.name}) WHERE lease.expires > timestamp() }
WITH design.name AS name ORDER BY name
RETURN collect(name) AS names
